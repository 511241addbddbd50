"""Tell a header from data, and choose the columns for the source, the target and the id."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from smtdb._corpus.readers import languages
from smtdb._errors import SmtError
from smtdb._report import log

_ID = "identifier"
_SOURCE = {"source", "src", "input", "original", "msgid", "term", "headword"}
_TARGET = {"target", "tgt", "trg", "translation", "translated", "output", "msgstr", "gloss"}
_FILLERS = {"text", "sentence", "sentences", "segment", "word", "words", "phrase", "lang"}
_IDS = {"id", "verse", "vref", "ref", "reference", "key", "index", "idx", "line", "number", "#"}
_LOOKS_LIKE_ID = re.compile(
    r"[\w.:/#-]*\d[\w.:/#-]*|(\d ?)?[^\W\d]+( [^\W\d]+){0,2}\.? \d+[:.]\d+[-\d]*"
)


class Wanted(NamedTuple):
    """The user's --source and --target: names, languages, or numbers from 1."""

    source: str | None
    target: str | None


class Columns(NamedTuple):
    source: int
    target: int
    id: int | None


def _parts(heading: str) -> list[str]:
    return [part for part in re.split(r"[\s_.:()\[\]/-]+", heading.lower()) if part]


def meaning(heading: str) -> str | None:
    """What a heading says that its column is: "source", "target", _ID, a language, or "text"."""
    parts = _parts(heading)
    core = [part for part in parts if part not in _FILLERS]
    if not parts or len(parts) > 4 or heading.rstrip()[-1] in ".!?。":
        return None
    if parts[-1] == "id" and len(parts) > 1 or core and set(core) <= _IDS:
        return _ID
    if not core:
        return "text"
    if len(core) == 1 and core[0] in _SOURCE | _TARGET:
        return "source" if core[0] in _SOURCE else "target"
    rest = [part for part in core if part not in _SOURCE | _TARGET] or core
    named = languages.language(heading.strip()) or languages.language(" ".join(rest))
    return named or (languages.by_name(rest[0]) if "(" in heading else None)


def is_header(cells: Sequence[str], wanted: Wanted) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    asked = [name.lower() for name in wanted if name and not name.isdecimal()]
    if len(filled) < 2 or asked and all(name in map(str.lower, filled) for name in asked):
        return len(filled) >= 2
    meanings = list(map(meaning, filled))
    known = set(filter(None, meanings)) - {_ID}
    if len(known) >= 2 or _ID in meanings and known and None not in meanings[:2]:
        return True
    # A language too small to be listed, beside one that is named in full. A language beside its
    # own name in another language is a dictionary's entry.
    is_named = any(languages.by_name(cell.partition("(")[0].strip()) for cell in filled)
    is_brief = all(
        len(cell.split()) <= 3 and (cell[-1].isalpha() or cell[-1] == ")") for cell in filled
    )
    if is_named and is_brief and None in meanings:
        return True
    return len(set(map(str.lower, filled))) > 1 and all(map(languages.by_code, filled))


def choose(
    name: str,
    header: Sequence[str] | None,
    sample: Sequence[Sequence[str]],
    wanted: Wanted,
    are_languages: bool = False,
) -> Columns:
    """`sample` has the first rows of data. Says on the log what it chose."""
    width = len(header) if header else max(map(len, sample), default=0)
    values = [
        [row[k].strip() for row in sample if k < len(row) and row[k].strip()] for k in range(width)
    ]
    meanings = [meaning(heading) for heading in header or [""] * width]
    # "id" is also the code of Indonesian.
    has_ids = any(column and all(map(_LOOKS_LIKE_ID.fullmatch, column)) for column in values)
    if header and (are_languages or sum(map(bool, values)) == 2 and not has_ids):
        meanings = [
            languages.by_code(h) or (h if are_languages else m)
            for h, m in zip(header, meanings, strict=True)
        ]
    ids, texts = _sorted_out(meanings, values)
    labels = (
        [heading.strip() for heading in header]
        if header
        else [f"column {k + 1}" for k in range(width)]
    )
    chosen = [_find(name, flag, text, labels, meanings) for flag, text in wanted._asdict().items()]
    languages_named = len({meanings[k] for k in texts} - {None, "text", "source", "target"})
    for side, role in enumerate(Wanted._fields):
        if (
            chosen[side] is None
            and meanings.count(role) == 1
            and (languages_named < 2 or {"source", "target"} <= set(meanings))
        ):
            chosen[side] = meanings.index(role) if meanings.index(role) not in chosen else None
    spare = iter([k for k in texts if k not in chosen])
    source, target = (next(spare, None) if k is None else k for k in chosen)
    if source is None or target is None or source == target:
        raise SmtError(
            f"{name}: needs two different columns of text, and has {', '.join(labels) or 'none'}.\n"
            "Choose them with --source and --target, or give two parallel files."
        )
    id_column = next((k for k in ids if k not in (source, target)), None)
    kept = "" if id_column is None else f", id: {labels[id_column] or 'unnamed'}"
    log.info(f"{name}: source: {labels[source]}, target: {labels[target]}{kept}")
    return Columns(source, target, id_column)


def _sorted_out(meanings: list[str | None], values: list[list[str]]) -> tuple[list[int], list[int]]:
    """The columns of ids, and those of text, with the ones that name a language or role first."""
    filled = [k for k, column in enumerate(values) if column or meanings[k]]
    look_like_ids = [k for k in filled if all(map(_LOOKS_LIKE_ID.fullmatch, values[k]))]
    ids = [k for k in filled if meanings[k] == _ID] + [k for k in look_like_ids if not meanings[k]]
    # Some files name each row's languages in columns of their own.
    constant = [k for k in filled if len(set(values[k])) == 1 < len(values[k])]
    others = ids + [k for k in constant if languages.by_code(values[k][0])]
    texts = [k for k in filled if k not in others]
    doubtful = [k for k in reversed(others) if meanings[k] != _ID or k not in look_like_ids]
    texts = sorted(texts + doubtful[: max(0, 2 - len(texts))])
    return ids, sorted(texts, key=lambda k: meanings[k] in (None, "text", _ID))


def _find(
    name: str, flag: str, text: str | None, labels: list[str], meanings: Sequence[str | None]
) -> int | None:
    if text is None:
        return None
    lowered = [label.lower().replace("_", "-") for label in labels]
    if (exact := text.lower().replace("_", "-")) in lowered:
        return lowered.index(exact)
    if text.isdecimal() and 1 <= int(text) <= len(labels):
        return int(text) - 1
    if (named := languages.language(text)) and named in meanings:
        return meanings.index(named)
    raise SmtError(
        f"{name} has nothing that --{flag} {text} names.\nChoose from: "
        f"{', '.join(labels)}; or give a number."
    )
