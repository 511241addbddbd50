"""smtdb's own routes, for any program."""

from contextlib import suppress
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel

from smtdb import SmtError
from smtdb._jobs.reports import report
from smtdb._server.guard import require_small
from smtdb._server.shelf import Chosen, TheShelf

_MOST_LINES = 5000

router = APIRouter(tags=["smtdb"])


class Texts(BaseModel):
    source: str | list[str]
    target: str | list[str]
    model: str | None = None

    def sides(self) -> tuple[list[str], list[str]]:
        """Always lists, since the API takes a string for a path."""
        source = [self.source] if isinstance(self.source, str) else self.source
        target = [self.target] if isinstance(self.target, str) else self.target
        require_small([*source, *target], 2 * _MOST_LINES)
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


@router.get("/databases")
async def databases(shelf: TheShelf) -> Any:
    """Each database's name, languages and models. One whose file has gone is left out."""
    described = []
    for served in shelf.served.values():
        with suppress(SmtError):
            described.append(await served.about())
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
    served: Chosen,
    word: Annotated[str, Query(max_length=200)],
    model: str | None = None,
    page: int | None = None,
) -> Any:
    """What `smtdb lookup --format json` prints."""
    return await served.do(lambda db: db.lookup(word, model=model, page=page))


@router.get("/terms")
async def terms(
    served: Chosen,
    term: Annotated[str, Query(max_length=200)],
    side: Literal["source", "target", None] = None,
    rendering: Annotated[list[str] | None, Query(max_length=100)] = None,
) -> Any:
    """What `smtdb terms --format json` prints for one term."""
    return await served.do(lambda db: db.key_term(term, side=side, renderings=rendering))
