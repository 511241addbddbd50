"""Choose the columns for the source, the target and the id.

Each side is the column that its flag names; else that of the database's language; else the one
headed source or target; else the next column of text. The choice is logged.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats.headings import SIDES, Heading
from smtdb._formats.links import looks_like_links
from smtdb._formats.wanted import Wanted
from smtdb._report import log
from smtdb._text import languages
from smtdb._text.languages import Closeness, Pair

# A number, a key or a verse's reference.
_ID = re.compile(
    r"(?=\S*\d)[\w.:/#-]++|(?a:\w++(?:[.:/]\w++)++|[^\W_]++(?:_++[^\W_]++)++)"
    r"|(\d ?)?[^\W\d]++( [^\W\d]++){0,2}\.? \d+[:.]\d+[-\d]*"
)
_NOT_TEXT = re.compile(r"[a-z]+://\S+|www\.\S+|[\d\s.,:/+-]+")


class Columns(NamedTuple):
    source: int
    target: int
    id: int | None
    languages: Pair

    @property
    def is_turned(self) -> bool:
        return self.target < self.source


class Sides(NamedTuple):
    """The languages of the source and the target that were chosen, as far as the file says."""

    languages: Pair
    is_turned: bool  # The file has the target first.
    assumed: str | None  # The language of the file's first side, if it does not name it.


def choose(
    name: str,
    header: Sequence[str] | None,
    sample: Sequence[Sequence[str]],
    wanted: Wanted,
    given: dict[str, Heading] | None = None,
) -> Columns:
    """`sample` has the first rows of data. `given` has the headings that the format explains."""
    width = len(header) if header else max(map(len, sample), default=0)
    labels = [h.strip() for h in header] if header else [f"column {k + 1}" for k in range(width)]
    values = [
        [row[k].strip() for row in sample if k < len(row) and row[k].strip()] for k in range(width)
    ]
    headings = [(given or {}).get(h) or Heading.of(h) for h in header or [""] * width]
    links = _take_links(name, headings, values) if wanted.with_links else []
    ids, texts = _sorted_out(headings, values, 1 if wanted.side is not None else 2)
    for k in texts:
        if labels[k].lower() == "id":  # Indonesian, as it holds text.
            headings[k] = Heading(None, "id")
    tags = [h.language or label.lower() for h, label in zip(headings, labels, strict=True)]
    chosen = [_find(name, *flag, labels, tags) for flag in zip(SIDES, wanted.flags, strict=True)]

    def free() -> list[int]:
        return [k for k in texts if k not in chosen]

    for side, tag in enumerate(wanted.languages):
        match = languages.closest(tag, [tags[k] for k in free()], Closeness.OTHER_SCRIPT)
        if chosen[side] is None and match is not None:
            chosen[side] = free()[match]
    has_both = set(SIDES) <= {heading.role for heading in headings}
    for side, role in enumerate(SIDES):
        own = [k for k in free() if headings[k].role == role]
        is_vague = sum(bool(h.language) for h in headings) > 1 and not has_both
        if chosen[side] is None and own and (headings[own[0]].language or not is_vague):
            chosen[side] = own[0]
    # Columns that name a language go first, and two regions of one language last.
    picks: list[int] = []
    while len(picks) < chosen.count(None) and (rest := [k for k in free() if k not in picks]):
        taken = {languages.base(headings[k].language) for k in (*picks, *chosen) if k is not None}
        picks.append(
            min(
                rest,
                key=lambda k: 2 * (languages.base(tags[k]) in taken) + (not headings[k].language),
            )
        )
    spare = iter(sorted(picks))
    source, target = (next(spare, None) if k is None else k for k in chosen)
    if wanted.side is not None and None in (source, target):
        source = target = target if source is None else source
    if source is None or target is None or source == target and wanted.side is None:
        raise SmtError(
            f"{name}: needs two different columns of text, and has {', '.join(labels) or 'none'}.\n"
            "Choose them with --source and --target, or give two parallel files."
        )
    id_column = next((k for k in (*links, *ids) if k not in (source, target)), None)
    role = "links" if links else "id"
    kept = "" if id_column is None else f", {role}: {labels[id_column] or 'unnamed'}"
    log.info(f"{name}: source: {labels[source]}, target: {labels[target]}{kept}")
    found = headings[source].language, headings[target].language
    return Columns(source, target, id_column, found)


def _take_links(name: str, headings: list[Heading], values: list[list[str]]) -> list[int]:
    own = [k for k, some in enumerate(values) if 2 * sum(map(looks_like_links, some)) > len(some)]
    if len(own) != 1:
        raise SmtError(
            f"{name} has {len(own) or 'no'} columns of links.\n"
            "Give three columns: the source, the target, and links such as 0-0 1-2."
        )
    headings[own[0]], values[own[0]] = Heading(), []
    return own


def _sorted_out(
    headings: list[Heading], values: list[list[str]], needed: int
) -> tuple[list[int], list[int]]:
    """The columns of ids and those of text. If text is short, the likeliest others count as it."""

    def mostly(pattern: re.Pattern[str], k: int) -> bool:
        return sum(bool(pattern.fullmatch(value[:200])) for value in values[k]) > 0.7 * len(
            values[k]
        )

    def doubt(k: int) -> int:
        role, language = headings[k]
        if language or role in (*SIDES, "text"):
            # Some files name each row's languages in columns of their own.
            is_constant = len(set(values[k])) == 1 < len(values[k])
            return int(is_constant and bool(languages.by_code(values[k][0])))
        is_code = len(set(values[k])) == 1 < len(values[k]) and languages.by_code(values[k][0])
        looks_wrong = mostly(_ID, k) or mostly(_NOT_TEXT, k) or is_code
        return (role in ("id", "about")) + 2 * bool(looks_wrong)

    filled = [k for k, column in enumerate(values) if column or any(headings[k])]
    doubts = {k: doubt(k) for k in filled}
    likely = sorted((k for k in filled if doubts[k] < 3), key=lambda k: (doubts[k], -k))
    texts = sorted(likely[: max(needed, list(doubts.values()).count(0))])
    ids = [k for k in filled if headings[k].role == "id"]
    return ids + [k for k in filled if not any(headings[k]) and mostly(_ID, k)], texts


def _find(name: str, flag: str, text: str | None, labels: list[str], tags: list[str]) -> int | None:
    if text is None:
        return None
    lowered = [label.lower().replace("_", "-") for label in labels]
    if (exact := text.lower().replace("_", "-")) in lowered:
        return lowered.index(exact)
    if text.isdecimal() and 1 <= int(text[:9]) <= len(labels):
        return int(text) - 1
    tag = languages.language(text) or languages.declared(text)
    if (k := languages.closest(tag, tags, Closeness.OTHER_SCRIPT)) is not None:
        return k
    raise SmtError(
        f"{name} has nothing that --{flag} {text} names.\nChoose from: "
        f"{', '.join(labels)}; or give a number."
    )


def fixed_sides(
    name: str, labels: tuple[str, str], own: Pair, wanted: Wanted, guess: str | None = None
) -> Sides:
    """For a format with two fixed sides, which may not name their languages. `guess` is the
    first one's."""
    votes, asked = set[bool](), list(wanted.languages)
    for side, text in enumerate(wanted.flags):
        if text is None:
            continue
        if text.lower() in (*labels, "1", "2"):
            votes.add((text.lower() in (labels[1], "2")) != side)
            asked[side] = None
        elif (tag := languages.language(text)) or languages.declared(text) in own:
            asked[side] = tag or languages.declared(text)
            asked[1 - side] = asked[1 - side] if wanted.flags[1 - side] else None
        else:
            choices = ", ".join(filter(None, (*labels, *own)))
            raise SmtError(f"{name} has no {text}.\nChoose from: {choices}.")
    wish = asked[0], asked[1]
    for pair in (own, (guess, None)):
        if not votes and any(languages.closeness(a, b) for a in pair for b in wish):
            votes.add(languages.is_reversed(pair, wish))
    swapped = True in votes
    found = (own[1], own[0]) if swapped else own
    is_lacking = languages.conflict(languages.as_meant(wish, found), found)
    if len(votes) > 1 or any(wanted.flags) and is_lacking:
        shown = languages.shown((own[0] or guess, own[1]))
        raise SmtError(f"{name} is {shown}.\nName each of the two once.")
    guesses = (None, guess) if swapped else (guess, None)
    found = found[0] or wish[0] or guesses[0], found[1] or wish[1] or guesses[1]
    sides = [f"{label} ({tag})" if tag else label for label, tag in zip(labels, own, strict=True)]
    if swapped:
        log.info(f"{name}: source: {sides[1]}, target: {sides[0]}")
    return Sides(found, swapped, None if own[0] else found[swapped])
