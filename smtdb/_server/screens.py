"""The page's own routes. They change with the page, and so are private."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Response
from pydantic import BaseModel, Field

from smtdb import SmtError
from smtdb._server import checking, correcting, reading, reviewing
from smtdb._server.checking import Files
from smtdb._server.correcting import LinksToSave, TranslationToSave
from smtdb._server.guard import require_small
from smtdb._server.shelf import Chosen, TheShelf

router = APIRouter(prefix="/page", include_in_schema=False)

_Text = Annotated[str, Query(max_length=200)]
_Count = Annotated[int, Query(ge=0, le=10**9)]
_Side = Literal["source", "target"]


async def _writable(shelf: TheShelf) -> None:
    shelf.require_writable()


_SAVES = [Depends(_writable)]


class _SourceTexts(BaseModel):
    sources: list[str] = Field(min_length=1)


@router.post("/parts")
async def parts(served: Chosen, asked: _SourceTexts) -> Any:
    require_small(asked.sources, most=1)
    return await served.do(lambda db: correcting.parts(db, asked.sources[0]))


@router.post("/translations")
async def translations(served: Chosen, asked: _SourceTexts) -> Any:
    require_small(asked.sources)
    has_aligner = (await served.about()).aligner is not None
    return await served.do(lambda db: correcting.translations(db, asked.sources, has_aligner))


@router.get("/saved")
async def saved(served: Chosen, text: _Text = "", page: _Count = 1) -> Any:
    return await served.do_quickly(lambda db: correcting.saved(db, text, page))


@router.post("/saved", dependencies=_SAVES)
async def save_translation(served: Chosen, asked: TranslationToSave) -> Any:
    require_small([asked.source, asked.context, asked.plural, *asked.targets])
    return await served.do_quickly(lambda db: correcting.save_translation(db, asked))


@router.get("/pairs")
async def pairs(
    served: Chosen, kind: Literal["review", "search", "gold"], text: _Text = "", page: _Count = 1
) -> Any:
    return await served.do(lambda db: reviewing.pairs(db, kind, text, page))


@router.post("/gold", dependencies=_SAVES)
async def save_links(served: Chosen, asked: LinksToSave) -> Any:
    require_small([asked.source, asked.target])
    return await served.do_quickly(lambda db: correcting.save_links(db, asked))


@router.get("/gold")
async def download_gold(served: Chosen) -> Response:
    text = await served.do_quickly(lambda db: "".join(f"{pair}\n" for pair in db.gold()))
    return _download(text.encode())


@router.get("/words")
async def words(served: Chosen, text: _Text) -> Any:
    return await served.do(lambda db: reading.words(db, text))


@router.get("/interlinear")
async def interlinear(served: Chosen, side: _Side, start: _Text = "") -> Any:
    return await served.do(lambda db: reading.interlinear(db, side, start))


@router.get("/interlinear/{format}")
async def download_interlinear(
    served: Chosen, format: Literal["html", "flextext"], side: _Side
) -> Response:
    return _download(await served.do(lambda db: reading.interlinear_file(db, side, format)))


@router.post("/files/findings")
async def findings(served: Chosen, asked: Files) -> Any:
    return await served.do(lambda db: checking.findings(db, asked))


@router.post("/files/mended")
async def mended(served: Chosen, asked: Files) -> Response:
    return _download(await served.do(lambda db: checking.mended(db, asked)))


def _download(content: bytes) -> Response:
    return Response(content, media_type="application/octet-stream")


@router.post("/learning", dependencies=_SAVES)
async def learn(served: Chosen, shelf: TheShelf) -> Any:
    about = await served.about()
    if not about.pairs:
        raise SmtError("the database has no pairs. Add some with: smtdb load DB SOURCE TARGET")
    served.learning.start(about.learns, shelf.resources)
    return served.learning.status()


@router.get("/learning")
async def learning(served: Chosen) -> Any:
    return served.learning.status()
