"""TMX translation memories. No entity is ever expanded, and nothing is fetched."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple
from xml.parsers import expat

from smtdb._corpus.lines import LONGEST_LINE, Faults
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import columns, languages
from smtdb._corpus.readers.columns import Wanted
from smtdb._corpus.readers.records import DEEPEST
from smtdb._corpus.streams import INVALID
from smtdb._errors import SmtError

_CODES = {"bpt", "ept", "it", "ph", "ut"}  # Their content is the source document's markup.
_MARK = "\ufdd0"  # A noncharacter, which XML can carry in place of INVALID.
_SAMPLE = 2000
_PIECE = 1 << 16


class Unit(NamedTuple):
    number: int
    id: str
    texts: dict[str, str]


class _Parser:
    def __init__(self, faults: Faults) -> None:
        self._faults, self._path, self._language = faults, list[str](), ""
        self._unit, self._finished, self._size = Unit(0, "", {}), list[Unit](), 0
        self._unparsed, self._first_line, self._is_bad = 0, 0, False
        self._expat = expat.ParserCreate("utf-8")
        self._expat.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_NEVER)
        self._expat.StartElementHandler, self._expat.EndElementHandler = self._start, self._end
        self._expat.CharacterDataHandler = self._text
        self._expat.EntityDeclHandler, self._expat.SkippedEntityHandler = (
            self._declared,
            self._skipped,
        )

    def _refusal(self, problem: str, remedy: str) -> SmtError:
        return self._faults.fatal(self._first_line + self._expat.CurrentLineNumber, problem, remedy)

    def units(self, chunks: Iterable[str]) -> Iterator[Unit]:
        remaining = iter(chunks)
        head = next(remaining)
        self._first_line = head[: len(head) - len(head.lstrip())].count("\n")
        try:
            for chunk in chain([head.lstrip()], remaining):
                for first in range(0, len(chunk), _PIECE):
                    self._unparsed += min(_PIECE, len(chunk) - first)
                    if self._unparsed > 5 * LONGEST_LINE:
                        raise self._refusal(
                            "a tag or comment of millions of characters", "Remove it."
                        )
                    self._expat.Parse(
                        chunk[first : first + _PIECE]
                        .replace(INVALID, _MARK)
                        .encode(errors="replace")
                    )
                    yield from self._finished
                    self._finished = []
            self._expat.Parse(b"", True)
        except expat.ExpatError as error:
            problem = f"not well-formed XML ({expat.ErrorString(error.code)})"
            raise self._refusal(problem, "Mend it, or export the memory again.") from None
        yield from self._finished

    def _declared(self, name: str, *details: object) -> None:
        raise self._refusal(
            f"declares the entity {name!r}, and entities are never expanded",
            "Write its text in its place.",
        )

    def _skipped(self, name: str, is_parameter: bool) -> None:
        number = self._first_line + self._expat.CurrentLineNumber
        self._faults.report(
            number, f"the entity &{name}; is not expanded", "Write its text in its place."
        )
        self._is_bad = True

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, self._unparsed = tag.rpartition(":")[2].lower(), 0
        if not self._path and tag != "tmx":
            raise self._refusal(
                f"XML whose root is <{tag}>, not <tmx>", "Export it as TMX, or as two text files."
            )
        if len(self._path) >= DEEPEST:
            raise self._refusal(f"nested more than {DEEPEST} deep", "Export the memory again.")
        self._path.append(tag)
        if tag == "tu":
            number = self._first_line + self._expat.CurrentLineNumber
            self._unit, self._size, self._is_bad = (
                Unit(number, attributes.get("tuid", "").replace(_MARK, "?"), {}),
                0,
                False,
            )
        elif tag == "tuv":
            language = (
                (attributes.get("xml:lang") or attributes.get("lang", "")).lower().replace("_", "-")
            )
            # Of several variants in one language, the first counts.
            self._language = "" if language in self._unit.texts else language
            self._size += len(language) + 10
            if self._language and self._size <= LONGEST_LINE:
                self._unit.texts[language] = ""

    def _text(self, text: str) -> None:
        self._unparsed = 0
        if self._language and "seg" in self._path and _CODES.isdisjoint(self._path):
            if self._size <= LONGEST_LINE:
                self._unit.texts[self._language] = self._unit.texts.get(self._language, "") + text
            self._size += len(text)

    def _end(self, tag: str) -> None:
        if self._path.pop() == "tu":
            whole = (
                "".join(self._unit.texts.values())
                .replace(_MARK, INVALID)
                .ljust(min(self._size, LONGEST_LINE + 1))
            )
            is_sound = not self._is_bad and self._faults.is_sound(self._unit.number, whole)
            self._finished.append(self._unit if is_sound else self._unit._replace(texts={}))


def read(chunks: Iterator[str], faults: Faults, wanted: Wanted) -> Iterator[Row]:
    units, head, size = _Parser(faults).units(chunks), [], 0
    for unit in islice(units, _SAMPLE):
        head.append(unit)
        if (size := size + sum(map(len, unit.texts.values()))) > 5 * LONGEST_LINE:
            break
    if not head:
        return
    names = list(dict.fromkeys(chain(*(unit.texts for unit in head))))
    chosen = columns.choose(faults.name, names, [["text"] * len(names)], wanted, are_languages=True)
    source, target = names[chosen.source], names[chosen.target]
    for number, id, texts in chain(head, units):
        yield Row(number, _variant(texts, source, target), _variant(texts, target, source), id)


def _variant(texts: dict[str, str], language: str, other: str) -> str:
    """The text in that language, or else in another region's form of it."""
    if language in texts:
        return texts[language].strip()
    base = languages.by_code(language)
    return next(
        (
            text.strip()
            for key, text in texts.items()
            if key != other and base and languages.by_code(key) == base
        ),
        "",
    )
