"""smtdb's own routes: those for any program, such as `align`, and those for the page."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel, Field

from smtdb import Database, SmtError
from smtdb._jobs.reports import report
from smtdb._server import correcting
from smtdb._server.guard import require_small
from smtdb._server.served import Served
from smtdb._server.shelf import TheShelf

_MOST_LINES = 5000

router = APIRouter(tags=["smtdb"])
_page: dict[str, Any] = {"include_in_schema": False}  # The page's routes change with the page.


async def _chosen(
    shelf: TheShelf,
    database: Annotated[str | None, Query(description="Its name, if there are several.")] = None,
) -> Served:
    return shelf.named(database)


async def _writable(shelf: TheShelf) -> None:
    shelf.require_writable()


Chosen = Annotated[Served, Depends(_chosen)]
_saves: dict[str, Any] = _page | {"dependencies": [Depends(_writable)]}


class Texts(BaseModel):
    source: str | list[str]
    target: str | list[str]
    model: str | None = None

    def sides(self) -> tuple[list[str], list[str]]:
        """Always lists, since the API takes a string for a path."""
        source = [self.source] if isinstance(self.source, str) else self.source
        target = [self.target] if isinstance(self.target, str) else self.target
        require_small([*source, *target], _MOST_LINES)
        return source, target

    def options(self) -> dict[str, Any]:
        return self.model_dump(exclude={"source", "target"})


class AlignRequest(Texts):
    positions: Literal["words", "tokens"] = "words"
    threshold: float | None = None


class ProjectRequest(Texts):
    format: Literal["conll", "jsonl", "tags", "usfm", None] = None
    min_confidence: float = 0


class CheckRequest(Texts):
    glossary: dict[str, str] = {}
    ignore: list[str] = []


class Pair(BaseModel):
    source: str
    target: str = ""
    links: str | None = Field(None, max_length=100_000)


@router.get("/databases")
async def databases(shelf: TheShelf) -> Any:
    """Each database's name, languages and models."""
    described = [await served.about() for served in shelf.served.values()]
    return [about._asdict() | {"read_only": shelf.read_only} for about in described]


@router.post("/align")
async def align(served: Chosen, asked: AlignRequest) -> Any:
    """For each pair, what `smtdb align --format json` prints."""
    source, target = asked.sides()
    options: dict[str, Any] = asked.options() | {"with_words": True, "format": "text"}
    alignments = await served.do(lambda db: list(db.align(source, target, **options)))
    return list(map(report, alignments))


@router.post("/project")
async def project(served: Chosen, asked: ProjectRequest) -> Any:
    """Each side is the lines of a file. Gives what `smtdb project --format json` prints."""
    source, target = map(_lines, asked.sides())
    projections = await served.do(lambda db: list(db.project(source, target, **asked.options())))
    return list(map(report, projections))


@router.post("/check")
async def check(served: Chosen, asked: CheckRequest) -> Any:
    """For each pair, what `smtdb check --format json` prints."""
    source, target = asked.sides()
    require_small([*asked.glossary, *asked.glossary.values()], _MOST_LINES)
    glossary = list(asked.glossary.items()) or None
    options: dict[str, Any] = asked.options() | {"glossary": glossary, "format": "text"}
    pairs = await served.do(lambda db: list(db.check(source, target, **options)))
    return list(map(report, pairs))


def _lines(texts: list[str]) -> list[str]:
    return [line for text in texts for line in text.split("\n")]


@router.get("/lookup")
async def lookup(
    served: Chosen, word: Annotated[str, Query(max_length=200)], model: str | None = None
) -> Any:
    """What `smtdb lookup --format json` prints."""
    return await served.do(lambda db: db.lookup(word, model=model))


@router.post("/page/translation", **_page)
async def translation(served: Chosen, asked: Pair) -> Any:
    require_small([asked.source])
    about = await served.about()
    has_aligner = about.aligner is not None
    return await served.do(lambda db: correcting.translation(db, asked.source, has_aligner))


@router.post("/page/memory", **_saves)
async def remember(served: Chosen, asked: Pair) -> None:
    require_small([asked.source, asked.target])
    await served.do_quickly(lambda db: db.remember(asked.source, asked.target))


@router.get("/page/pairs", **_page)
async def pairs(
    served: Chosen,
    kind: Literal["review", "search", "gold"],
    text: Annotated[str, Query(max_length=200)] = "",
    turn: Annotated[int, Query(ge=0, le=10**6)] = 0,
) -> Any:
    return await served.do(lambda db: correcting.pairs(db, kind, text, turn))


@router.post("/page/gold", **_saves)
async def save_gold(served: Chosen, asked: Pair) -> int:
    """Returns how many gold pairs there are now."""
    require_small([asked.source, asked.target])

    def save(db: Database) -> int:
        db.save_gold(asked.source, asked.target, asked.links)
        return sum(1 for _ in db.gold())

    return await served.do_quickly(save)


@router.get("/page/gold", response_class=PlainTextResponse, **_page)
async def download_gold(served: Chosen) -> str:
    return await served.do_quickly(lambda db: "".join(f"{pair}\n" for pair in db.gold()))


@router.post("/page/learning", **_saves)
async def learn(served: Chosen, shelf: TheShelf) -> Any:
    about = await served.about()
    if not about.pairs:
        raise SmtError("the database has no pairs. Add some with: smtdb load DB SOURCE TARGET")
    served.learning.start(about.learns, shelf.resources)
    return served.learning.status()


@router.get("/page/learning", **_page)
async def learning(served: Chosen) -> Any:
    return served.learning.status()
