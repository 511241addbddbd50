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
from smtdb._server.served import Served
from smtdb._server.shelf import Shelf, TheShelf
from smtdb._text.languages import Closeness, closeness

public = APIRouter()  # Weblate asks for the languages without its key.
router = APIRouter()

Fields = Annotated[dict[str, Any], Depends(fields_of)]
Form = TypeVar("Form", bound=BaseModel)

_KNOWN_WORDS = "select side, count(*) from vocabulary where list_contains(?, word) group by side"
_WEBLATE_CODES = ("zh-Hans", "zh-Hant", "nb-NO")  # It has no bare code for these.
_BODY_TYPES = ("application/json", "application/x-www-form-urlencoded", "multipart/form-data")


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
    """The OpenAPI description of a route that reads its fields itself."""
    content = {body_type: {"schema": form.model_json_schema()} for body_type in _BODY_TYPES}
    return {"requestBody": {"content": content}}


def _english_name(code: str) -> str:
    with suppress(ValueError, UnknownLocaleError):
        return Locale.parse(code, sep="-").english_name or code
    return str(Locale("en").languages.get(code, code))


@public.get("/languages", tags=["LibreTranslate"])
async def languages(shelf: TheShelf) -> Any:
    targets: dict[str, list[str]] = {}
    for route in await shelf.routes():
        targets.setdefault(route.source, []).append(route.target)
        targets.setdefault(route.target, [])
    return [
        {"code": code, "name": _english_name(code), "targets": targets[code]} for code in targets
    ]


@public.get("/listPairs", tags=["Apertium"])
async def list_pairs(shelf: TheShelf) -> Any:
    pairs = [
        {"sourceLanguage": source, "targetLanguage": target}
        for route in await shelf.routes()
        for source in _spellings(route.source)
        for target in _spellings(route.target)
    ]
    return _as_apertium(pairs)


def _spellings(tag: str) -> list[str]:
    """Weblate asks only for a code that is listed just as it writes it."""
    same = (code for code in _WEBLATE_CODES if closeness(tag, code) >= Closeness.OTHER_REGION)
    return [code.replace("-", "_") for code in dict.fromkeys([tag, *same])]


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
    texts = [asked.q] if isinstance(asked.q, str) else asked.q
    require_small(texts)
    choices = await shelf.suiting(asked.source, asked.target)

    answer: dict[str, list[Any]] = {}
    if asked.source == "auto":
        without_tags = html.unescape(re.sub("<[^<>]*>", " ", " ".join(texts)))
        ranked = await _detected(shelf, without_tags)
        likeliest = next(guess for guess in ranked if guess["language"] in choices)
        answer["detectedLanguage"] = [likeliest] * len(texts)
        served = choices[likeliest["language"]]
    else:
        served = next(iter(choices.values()))
    answer["translatedText"] = await _translated(served, texts, asked.format == "html")

    if isinstance(asked.q, str):
        return {name: values[0] for name, values in answer.items()}
    return answer


async def _from_query(fields: Fields, q: str, langpair: str) -> Apertium:
    """`q` and `langpair` are named only so that the OpenAPI description lists them."""
    return _read(Apertium, fields)


@router.get("/translate", tags=["Apertium"])
async def translate_as_apertium(
    shelf: TheShelf, asked: Annotated[Apertium, Depends(_from_query)]
) -> Any:
    require_small([asked.q])
    source, target = asked.langpair.split("|")
    choices = await shelf.suiting(source, target)
    served = next(iter(choices.values()))
    (text,) = await _translated(served, [asked.q], asked.format.startswith("html"))
    return _as_apertium({"translatedText": text})


@router.post("/suggest", tags=["LibreTranslate"], openapi_extra=_takes(Suggesting))
async def suggest(shelf: TheShelf, fields: Fields) -> Any:
    """Add a pair to the memory."""
    shelf.require_writable()
    asked = _read(Suggesting, fields)
    require_small([asked.q, asked.s])
    choices = await shelf.suiting(asked.source, asked.target)
    if len(choices) > 1 and asked.source == "auto":
        raise RequestValidationError([{"loc": ["source"], "msg": "name the language"}])
    served = next(iter(choices.values()))
    await served.do_quickly(lambda db: db.remember(asked.q, asked.s))
    return {"success": True}


@router.post("/detect", tags=["LibreTranslate"], openapi_extra=_takes(Detecting))
async def detect(shelf: TheShelf, fields: Fields) -> Any:
    """The served languages, by the share of the text's words that each has."""
    text = _read(Detecting, fields).q
    require_small([text])
    return await _detected(shelf, text)


async def _detected(shelf: Shelf, text: str) -> list[dict[str, Any]]:
    def shares_known(db: Database) -> list[float]:
        """The share of the text's words that each side knows, with the source first."""
        tokens = {token for line in db.tokenize([text]) for token in line}
        words = [word for word in tokens if any(map(str.isalpha, word))]
        if not words:
            return [0, 0]
        known: dict[str, int] = dict(db.sql(_KNOWN_WORDS, [words]))
        return [known.get(side, 0) / len(words) for side in ("source", "target")]

    best: dict[str, float] = {}
    routes = await shelf.routes()
    for route, served in routes.items():
        shares = await served.do(shares_known)
        for code, share in zip(route, shares, strict=True):
            best[code] = max(share, best.get(code, 0))
    ranked = sorted(best, key=best.__getitem__, reverse=True)
    return [{"language": code, "confidence": round(100 * best[code])} for code in ranked]
