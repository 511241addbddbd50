"""The kinds of finding, and a finding as the checks give it."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from hashlib import blake2s
from typing import NamedTuple

from smtdb._types import Finding

Range = tuple[int, int]  # Of characters.

_LONGEST_QUOTED = 60
_FINGERPRINT_BYTES = 6


class Severity(IntEnum):
    NOTE = 0
    WARNING = 1
    ERROR = 2

    def __str__(self) -> str:
        return self.name.lower()


class FindingKind(NamedTuple):
    name: str
    severity: Severity  # A check may lower it, where it is in doubt.
    summary: str
    # The name under which `filter` drops the pair. It knows neither side as the original.
    reason: str = ""


EMPTY = FindingKind("empty", Severity.ERROR, "One side is empty.")
TOO_LONG = FindingKind(
    "too-long", Severity.WARNING, "A side is too long for its meaning to be checked."
)
COPY = FindingKind("copy", Severity.ERROR, "The translation is a copy of the source.")
SWAPPED = FindingKind(
    "swapped", Severity.ERROR, "The source and the translation have changed places."
)
WRONG_LANGUAGE = FindingKind("wrong-language", Severity.WARNING, "A side is in another language.")
MISALIGNED = FindingKind("misaligned", Severity.WARNING, "It is a translation of something else.")
OMISSION = FindingKind(
    "omission", Severity.WARNING, "Part of the source is not translated.", "cut-or-padded"
)
ADDITION = FindingKind(
    "addition", Severity.WARNING, "Part of the translation is not in the source.", "cut-or-padded"
)
NEGATION = FindingKind("negation", Severity.ERROR, "A negation is lost or added.")
KEY_WORD = FindingKind(
    "key-word", Severity.WARNING, "A word that may be a negation is lost or added."
)
WRONG_WORD = FindingKind("wrong-word", Severity.WARNING, "A word has another word's translation.")
LOOP = FindingKind("loop", Severity.ERROR, "The translation repeats itself.")
MOJIBAKE = FindingKind("mojibake", Severity.ERROR, "Text was read in the wrong encoding.")
NUMBERS = FindingKind("numbers", Severity.ERROR, "A number is changed, lost or added.")
PLACEHOLDERS = FindingKind(
    "placeholders", Severity.ERROR, "A placeholder is changed, lost or added."
)
TAGS = FindingKind(
    "tags", Severity.ERROR, "A tag or an attribute is changed, lost or added.", "placeholders"
)
ADDRESS = FindingKind(
    "address", Severity.WARNING, "A web or mail address is changed, lost or added."
)
GLOSSARY = FindingKind("glossary", Severity.ERROR, "A term lacks the glossary's translation.")
INCONSISTENT = FindingKind(
    "inconsistent", Severity.NOTE, "The same source is translated in another way too."
)

KINDS = (
    *(EMPTY, TOO_LONG, COPY, SWAPPED, WRONG_LANGUAGE, MISALIGNED, OMISSION, ADDITION),
    *(NEGATION, KEY_WORD, WRONG_WORD, LOOP, MOJIBAKE),
    *(NUMBERS, PLACEHOLDERS, TAGS, ADDRESS, GLOSSARY, INCONSISTENT),
)


class Flaw(NamedTuple):
    kind: FindingKind
    message: str
    source: Sequence[Range] = ()
    target: Sequence[Range] = ()
    at_most: Severity = Severity.ERROR

    @property
    def severity(self) -> Severity:
        return min(self.kind.severity, self.at_most)

    def as_finding(self, source: str, target: str) -> Finding:
        """The texts are those that were checked."""
        # A corpus that has grown may leave a finding with another of two names.
        name = NEGATION.name if self.kind == KEY_WORD else self.kind.name
        about = "\0".join([name, source, target]).encode(errors="replace")
        return Finding(
            kind=self.kind.name,
            severity=str(self.severity),
            message=self.message,
            source=[(int(start), int(end)) for start, end in self.source],
            target=[(int(start), int(end)) for start, end in self.target],
            source_words=[source[start:end] for start, end in self.source],
            target_words=[target[start:end] for start, end in self.target],
            fingerprint=blake2s(about, digest_size=_FINGERPRINT_BYTES).hexdigest(),
        )


def quoted(texts: Iterable[str], joint: str = "and") -> str:
    """The different texts, for a message. A long one loses its middle."""
    shown = []
    for text in dict.fromkeys(" ".join(text.split()) for text in texts):
        half = _LONGEST_QUOTED // 2
        shown.append(
            f"“{text}”" if len(text) <= _LONGEST_QUOTED else f"“{text[:half]}…{text[-half:]}”"
        )
    return f"{', '.join(shown[:-1])} {joint} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def difference(
    kind: FindingKind, source: str, target: str, lost: list[Range], added: list[Range]
) -> Flaw:
    """A finding about things that only the source has, or only the translation."""
    only_source = quoted(source[start:end] for start, end in lost)
    only_target = quoted(target[start:end] for start, end in added)
    if lost and added:
        message = f"The source has {only_source}, but the translation has {only_target}."
    elif lost:
        message = f"The translation lacks {only_source}."
    else:
        message = f"The translation has {only_target}, which the source lacks."
    return Flaw(kind, message, lost, added)
