"""Files and folders to documents, and each document to sentences."""

import html
import mimetypes
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import regex

from smtdb._errors import SmtError
from smtdb._formats import documents, opening, recognising
from smtdb._formats.base import Pairs
from smtdb._formats.folders import files_within
from smtdb._formats.lines import is_path, name_of
from smtdb._formats.registry import Entry, Use
from smtdb._formats.segment import Segment
from smtdb._formats.wanted import Wanted
from smtdb._jobs.pair import habits
from smtdb._jobs.pair.library import Sentences
from smtdb._options import PairFinding, Reading
from smtdb._report import counted, listed, log
from smtdb._store.budget import Budget
from smtdb._text import languages
from smtdb._text.codes import Code, MalformedError, Role
from smtdb._text.sentences import sentences
from smtdb._text.spans import Finder
from smtdb._types import Text

_USES = (Use.DOCUMENT, Use.SENTENCES)
# Pairing a document takes about this share of the memory that translating it would.
_COST_SHARE = 0.11
_BYTES_PER_LINE = 220  # With --lines.
_BYTES_PER_CHARACTER = 5
_MEDIA = ("image", "audio", "video", "font")
_TAG = re.compile(r"<[^<>]*>")
_NOT_READ = re.compile(r"(?i)<(?:!|script|style|svg)")
# A cut too many does no harm, since a group can undo it. So these are made besides the usual ones,
# which leave a quotation whole, and Thai and Lao uncut for want of a full stop.
_FURTHER_CUT = regex.compile(
    r"""  (?<=(?:\b\p{Ll}{2}|\p{Ll}{4})\ ?[.!?]+\ ?["”»’]?)\ (?=["“«¿¡„]?\ ?\p{Lu})
        | (?<=[。！？][”」』）]?)\ ?(?=[^\s”」』）。！？])
        | (?<=[\p{Thai}\p{Lao}]{3}["”]?)\ (?=["“]?[\p{Thai}\p{Lao}])
    """,
    regex.VERBOSE,
)
_MAY_HAVE_A_CUT = re.compile(r"[.!?。！？]\W*\w|[\u0e00-\u0eff]")  # This one is far quicker.


class _Paragraph(NamedTuple):
    text: str
    is_heading: bool = False


def is_folder(text: Text) -> bool:
    return is_path(text) and os.path.isdir(str(text))


def documents_in(given: Text, other: Text, language: str | None) -> list[Text]:
    """The documents of one side. `other` is what was given for the other side."""
    if not is_folder(given):
        return [given]
    folder = Path(str(given))
    files = list(files_within(folder))
    if is_folder(other):
        files = _of_this_side(files, folder, Path(str(other)), language)
    left_out = [str(file) for file in files if not _is_document(file)]
    if left_out:
        size = counted(len(left_out), "file")
        log.warning(f"left out {size} in formats that cannot be paired: {listed(left_out)}")
    found: list[Text] = [file for file in files if _is_document(file)]
    if not found:
        raise SmtError(f"{folder} has no documents. Give text, Markdown, HTML, SRT or JSON.")
    return found


def _of_this_side(files: list[Path], folder: Path, other: Path, language: str | None) -> list[Path]:
    """The other side's folder may lie within this one, or be the same."""
    if not other.resolve().is_relative_to(folder.resolve()):
        return files
    if not other.samefile(folder):
        return [file for file in files if not file.resolve().is_relative_to(other.resolve())]
    if not language:
        raise SmtError(
            f"{folder} is given for both sides.\n"
            "If its files' names show their languages, name the two, as in --languages en,fr"
        )
    tag = re.compile(rf"(?i)(?<![^\W_]){language.replace('-', '[-_]')}(?![^\W_])")
    return [file for file in files if tag.search(str(file.relative_to(folder)))]


def _is_document(file: Path) -> bool:
    if named := recognising.by_ending(file.name):
        return any(map(_has_one_language, named))
    media_type, _ = mimetypes.guess_type(file.name)
    return not (media_type or "").startswith(_MEDIA)


def _has_one_language(entry: Entry) -> bool:
    return any(use in entry.uses for use in _USES) and not issubclass(entry.format, Pairs)


def read(text: Text, language: str | None, options: PairFinding, budget: Budget) -> Sentences:
    reading: Reading = {"encoding": options.get("encoding"), "format": options.get("format")}
    if options.get("lines"):
        return _of_lines(_lines(text, reading, budget))
    return _of_paragraphs(list(_paragraphs(text, language, reading, budget)), language)


def _lines(text: Text, reading: Reading, budget: Budget) -> Iterator[str]:
    cost = 0
    with opening.opened(text, [Use.SENTENCES], reading, Wanted()) as found:
        for segment in found.format(Wanted()).segments():
            cost += _BYTES_PER_LINE + _BYTES_PER_CHARACTER * len(segment.text)
            documents.require_room(name_of(text), cost, budget.document_memory)
            yield segment.text


def _of_lines(lines: Iterable[str]) -> Sentences:
    """An empty line ends a paragraph. It is no sentence, but it keeps its number."""
    found = Sentences([], [], [])
    for number, line in enumerate(lines):
        if text := line.strip():
            found.add(text, number, habits.WITHIN_PARAGRAPH)
        elif found.texts:
            found.layout[-1] = habits.ENDS_PARAGRAPH
    return found


def _of_paragraphs(paragraphs: list[_Paragraph], language: str | None) -> Sentences:
    found = Sentences([], [], [])
    finder = Finder()
    for paragraph in paragraphs:
        text = (
            " ".join(paragraph.text.split()) if paragraph.text.isascii() else _tidy(paragraph.text)
        )
        if not any(map(str.isalnum, text)):
            continue
        if paragraph.is_heading and found.texts and found.layout[-1] != habits.HEADING:
            found.layout[-1] = habits.BEFORE_HEADING
        for sentence in _sentences_of(text, language, finder):
            found.add(sentence, len(found.texts), habits.WITHIN_PARAGRAPH)
        found.layout[-1] = habits.HEADING if paragraph.is_heading else habits.ENDS_PARAGRAPH
    return found


def _tidy(text: str) -> str:
    """The text on one line. No-break spaces stay as they are."""
    return re.sub(r"[^\S\xa0\u202f\u3000]+", " ", text).strip()


def _sentences_of(text: str, language: str | None, finder: Finder) -> list[str]:
    if not _MAY_HAVE_A_CUT.search(text):
        return [text]
    found: list[str] = []
    for sentence, _ in sentences(text, language, finder):
        parts = _FURTHER_CUT.split(sentence) if _MAY_HAVE_A_CUT.search(sentence) else [sentence]
        found += filter(None, parts)
    return found


def _paragraphs(
    text: Text, language: str | None, reading: Reading, budget: Budget
) -> Iterator[_Paragraph]:
    if not isinstance(text, str | os.PathLike):
        yield from map(_Paragraph, _lines(text, reading, budget))
        return
    wanted = Wanted(fills=True, languages=(language, None))
    whole = documents.read(text, reading, wanted, budget.document_memory, _COST_SHARE, _USES)
    if not _has_one_language(whole.entry):
        raise SmtError(
            f"{name_of(text)} is {whole.entry.title}, whose texts are paired already.\n"
            "Load it as it is, with: smtdb load DB FILE"
        )
    for segment in documents.held(whole, wanted).segments:
        for part in _plain_parts(segment):
            yield _Paragraph(part, segment.is_heading)


def _plain_parts(segment: Segment) -> list[str]:
    """The text that people read, without its markup. A code such as <br> starts another part."""
    try:
        parts = segment.syntax.parts(segment.text) if segment.syntax else [segment.text]
    except MalformedError:
        parts = [segment.text]
    texts = [""]
    for part in parts:
        if isinstance(part, str):
            texts[-1] += part
        elif part.role == Role.FRAME:
            texts.append("")
        else:
            texts[-1] += _as_read(part)
    return texts


def _as_read(code: Code) -> str:
    """A placeholder or a piece of code is read. A picture, a note's number or a tag is not."""
    if code.role != Role.WORD or code.inner or code.clings or _NOT_READ.match(code.text):
        return ""
    if code.text.startswith("<") and "://" not in code.text.partition(" ")[0]:
        return html.unescape(_TAG.sub("", code.text))
    return code.text


def languages_of(source: Text, target: Text, options: PairFinding) -> languages.Pair:
    """The languages that were asked for, or else those that the two paths show."""
    asked = languages.asked(options.get("languages"))
    if all(asked) or not (is_path(source) and is_path(target)):
        return asked
    return languages.of_files(os.path.abspath(str(source)), os.path.abspath(str(target)))
