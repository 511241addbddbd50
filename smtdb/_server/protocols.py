"""The routes of LibreTranslate and of Apertium's APy, which translators' tools already call."""

import html
import re
from contextlib import suppress
from typing import Annotated, Any, Literal, TypeVar

from babel import Locale, UnknownLocaleError
from fastapi import APIRouter, Depends
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field, ValidationError

from smtdb import Database
from smtdb._server.guard import fields_of, require_small
from smtdb._server.shelf import Served, Shelf, TheShelf

public = APIRouter()  # Weblate asks for the languages without its key.
router = APIRouter()

Fields = Annotated[dict[str, Any], Depends(fields_of)]
Form = TypeVar("Form", bound=BaseModel)

_KNOWN = """select side, count(*) from vocabulary where list_contains(?, word) group by side"""


class Detecting(BaseModel):
    q: str


class TranslateRequest(BaseModel):
    q: str | list[str]
    source: str = Field(description="A language's code, or auto.")
    target: str
    format: Literal["text", "html", "", None] = "text"


class Suggesting(BaseModel):
    q: str
    s: str = Field(description="The translation of q.")
    source: str
    target: str


class Apertium(BaseModel):
    q: str
    langpair: str = Field(pattern=r"^[^|]+\|[^|]+$", description="As in en|fr.")
    format: str = "txt"


def _read(form: type[Form], fields: dict[str, Any]) -> Form:
    try:
        return form.model_validate(fields)
    except ValidationError as error:
        raise RequestValidationError(error.errors()) from None


def _takes(form: type[BaseModel]) -> dict[str, Any]:
    kinds = "application/json", "application/x-www-form-urlencoded", "multipart/form-data"
    return {"requestBody": {"content": {x: {"schema": form.model_json_schema()} for x in kinds}}}


def _name(code: str) -> str:
    with suppress(ValueError, UnknownLocaleError):
        return Locale.parse(code, sep="-").english_name or code
    return str(Locale("en").languages.get(code, code))


@public.get("/languages", tags=["LibreTranslate"])
async def languages(shelf: TheShelf) -> Any:
    pairs = await shelf.pairs()
    return [
        {"code": code, "name": _name(code), "targets": [b for a, b in pairs if a == code]}
        for code in dict.fromkeys(code for pair in pairs for code in pair)
    ]


@public.get("/listPairs", tags=["Apertium"])
async def list_pairs(shelf: TheShelf) -> Any:
    pairs = ([code.replace("-", "_") for code in pair] for pair in await shelf.pairs())
    return _as_apertium([{"sourceLanguage": a, "targetLanguage": b} for a, b in pairs])


def _as_apertium(data: object) -> dict[str, Any]:
    return {"responseData": data, "responseDetails": None, "responseStatus": 200}


async def _translated(served: Served, texts: list[str], is_html: bool) -> list[str]:
    found = await served.do(lambda db: db.translate(texts, format="html" if is_html else None))
    return list(map(str, found))


@router.post("/translate", tags=["LibreTranslate"], openapi_extra=_takes(TranslateRequest))
async def translate(shelf: TheShelf, fields: Fields) -> Any:
    """`translatedText` is a string or a list, as `q` is."""
    if "langpair" in fields:
        return await translate_as_apertium(shelf, _read(Apertium, fields))
    asked = _read(TranslateRequest, fields)
    require_small(texts := [asked.q] if isinstance(asked.q, str) else asked.q)
    choices, answer = await shelf.suiting(asked.source, asked.target), dict[str, Any]()
    source = next(iter(choices))
    if asked.source == "auto":
        text = html.unescape(re.sub("<[^<>]*>", " ", " ".join(texts)))
        detected = next(x for x in await _detected(shelf, text) if x["language"] in choices)
        source, answer["detectedLanguage"] = detected["language"], [detected] * len(texts)
    answer["translatedText"] = await _translated(choices[source], texts, asked.format == "html")
    return {name: own[0] for name, own in answer.items()} if isinstance(asked.q, str) else answer


async def _from_query(fields: Fields, q: str, langpair: str) -> Apertium:
    """The last two are named for the description's sake."""
    return _read(Apertium, fields)


@router.get("/translate", tags=["Apertium"])
async def translate_as_apertium(
    shelf: TheShelf, asked: Annotated[Apertium, Depends(_from_query)]
) -> Any:
    require_small([asked.q])
    served, *_ = (await shelf.suiting(*asked.langpair.split("|"))).values()
    (text,) = await _translated(served, [asked.q], asked.format.startswith("html"))
    return _as_apertium({"translatedText": text})


@router.post("/suggest", tags=["LibreTranslate"], openapi_extra=_takes(Suggesting))
async def suggest(shelf: TheShelf, fields: Fields) -> Any:
    """Add a pair to the memory."""
    shelf.require_writable()
    asked = _read(Suggesting, fields)
    require_small([asked.q, asked.s])
    served, *others = (await shelf.suiting(asked.source, asked.target)).values()
    if others and asked.source == "auto":
        raise RequestValidationError([{"loc": ["source"], "msg": "name the language"}])
    await served.do_quickly(lambda db: db.remember(asked.q, asked.s))
    return {"success": True}


@router.post("/detect", tags=["LibreTranslate"], openapi_extra=_takes(Detecting))
async def detect(shelf: TheShelf, fields: Fields) -> Any:
    """The served languages, by the share of the text's words that each has."""
    require_small([text := _read(Detecting, fields).q])
    return await _detected(shelf, text)


async def _detected(shelf: Shelf, text: str) -> list[dict[str, Any]]:
    def shares(db: Database) -> list[float]:
        tokens = {token for line in db.tokenize([text]) for token in line}
        words = [word for word in tokens if any(map(str.isalpha, word))]
        known: dict[str, int] = dict(db.sql(_KNOWN, [words])) if words else {}
        return [known.get(side, 0) / max(1, len(words)) for side in ("source", "target")]

    best: dict[str, float] = {}
    for pair, served in (await shelf.pairs()).items():
        for code, share in zip(pair, await served.do(shares), strict=True):
            best[code] = max(share, best.get(code, 0))
    ranked = sorted(best, key=best.__getitem__, reverse=True)
    return [{"language": code, "confidence": round(100 * best[code])} for code in ranked]
