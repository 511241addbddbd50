"""gettext catalogues (.po), without their fuzzy, untranslated and obsolete entries."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from smtdb._corpus.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import languages
from smtdb._corpus.readers.columns import Wanted
from smtdb._errors import SmtError
from smtdb._report import log

_LINE = re.compile(r'(msgctxt|msgid|msgid_plural|msgstr(?:\[\d\d?\])?)?\s*"((?:[^"\\]|\\.)*+)"')
_ESCAPES = dict.fromkeys("abfnrtv", " ")


@dataclass
class _Entry:
    number: int = 0
    fields: dict[str, str] = field(default_factory=dict)
    is_fuzzy: bool = False
    is_bad: bool = False


def _entries(lines: Iterator[str], faults: Faults) -> Iterator[_Entry]:
    entry, key = _Entry(), ""
    for number, line in enumerate(map(str.strip, lines), 1):
        found = _LINE.fullmatch(line)
        starts_next = key.startswith("msgstr") and line.startswith(("#", "msgid", "msgctxt"))
        if starts_next or (entry.is_bad and not line):
            yield entry
            entry, key = _Entry(), ""
        if line.startswith("#"):
            # The flags before an obsolete entry were its own.
            is_fuzzy = entry.is_fuzzy or line.startswith("#,") and "fuzzy" in line
            entry.is_fuzzy = is_fuzzy and not line.startswith("#~")
        elif found and (found[1] or key) and found[1] not in entry.fields:
            key, entry.number = found[1] or key, entry.number or number
            text = re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), found[2])
            entry.fields[key] = (entry.fields.get(key, "") + text)[: LONGEST_LINE + 1]
        elif line:
            if line != BLANKED:
                remedy = 'Write it as msgid "text" or msgstr "text", or give --on-error blank.'
                faults.report(number, "not a line of a gettext catalogue", remedy)
            entry.is_bad, entry.number = True, entry.number or number
            key = "msgstr" if key.startswith("msg") and key != "msgctxt" else "msgid"
    if entry.number:
        yield entry


def read(lines: Iterator[str], faults: Faults, wanted: Wanted) -> Iterator[Row]:
    skipped, language, is_swapped = 0, "", None
    for entry in _entries(lines, faults):
        get = entry.fields.get
        if not get("msgid") and not entry.is_bad:
            named = re.search(r"\bLanguage: ([\w@-]+)(?![\w-]*:)", get("msgstr", ""))
            language = named[1] if named else language
            continue
        if is_swapped is None:
            is_swapped = _is_swapped(faults.name, language, wanted)
        if entry.is_bad or not all(faults.is_sound(entry.number, t) for t in entry.fields.values()):
            yield Row(entry.number)
            continue
        forms = [
            (get("msgid"), get("msgstr") or get("msgstr[0]")),
            (get("msgid_plural"), get("msgstr[1]")),
        ]
        pairs = [(a.strip(), b.strip()) for a, b in forms if a and b and not entry.is_fuzzy]
        skipped += not pairs
        for pair in pairs:
            yield Row(entry.number, *(pair[::-1] if is_swapped else pair), get("msgctxt", ""))
    if skipped:
        log.info(f"{faults.name}: left out {skipped:,} fuzzy or untranslated")


def _is_swapped(name: str, language: str, wanted: Wanted) -> bool:
    def is_translation(text: str) -> bool:
        if text.lower() in ("msgstr", "2", language.lower()):
            return True
        named = languages.language(text)
        if text.lower() not in ("msgid", "1") and not named:
            raise SmtError(
                f"{name} has no {text}.\nChoose from: msgid, msgstr, {language or 'or a language'}."
            )
        return named is not None and named == languages.by_code(language)

    source, target = (None if text is None else is_translation(text) for text in wanted)
    if source is not None and source == target and (source or language):
        raise SmtError(
            f"{name} translates msgid into {language or 'msgstr'}.\nName each of the two once."
        )
    is_swapped = bool(source) or target is False and source is None
    sides = ["msgid", f"msgstr ({language})" if language else "msgstr"]
    log.info(f"{name}: source: {sides[is_swapped]}, target: {sides[not is_swapped]}")
    return is_swapped
