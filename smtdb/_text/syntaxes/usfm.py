r"""The markers within a paragraph of USFM: \wj these\wj*, notes, and references."""

import re

from smtdb._text.codes import Code, Inner, MalformedError, Part, Role, Syntax, split
from smtdb._text.languages import UNSPACED

NOTES = "f|fe|ef|efe|x|ex"
_ATTRIBUTES = r"\|[^\\|]{0,2000}+"
_BOOK = r"(?:[1-3]\ ?)?[A-ZÀ-ÞА-Я][^\W\d]{1,3}\.?\ "  # Its abbreviation.
_CODE = re.compile(
    rf"""
    \\(?P<note>{NOTES})\s(?:(?!\\(?P=note)[\s*]).)*+\\(?P=note)\*
    | \\\+?(?P<kept>ior|xt|rq|va|vp|ca|cat|ref|fm|fig)\s
        (?:(?!\\\+?(?P=kept)[\s*]).)*+\\\+?(?P=kept)\*
    | \\(?P<milestone>[a-z][a-z0-9]*+)(?:-(?P<end>[se]))?\s?(?:{_ATTRIBUTES})?\\\*
    | (?:(?:\|(?=[\w-]+=")|\|(?=[^\\|]{{0,2000}}+\\\+?(?:w|rb|jmp)\*))[^\\|]*+)?
        \\\+?(?P<closes>[a-z][a-z0-9]*+)\*
    | \\\+?(?P<opens>[a-z][a-z0-9]*+)\s?
    | (?P<reference>(?<![\w:.])(?:{_BOOK})?\d{{1,3}}[:.]\d{{1,3}}(?:[-–,:.]\d{{1,3}})*+)
    """,
    re.VERBOSE | re.DOTALL,
)
# The parts of a note that people read, and a figure's caption.
_READ = re.compile(r"(?:\\f(?:t|q|qa|k|l|w|p)\s|\A\\e?fe?\s\S+\s|\A\\fig\s)((?:[^\\|]|\\\+)*+)")
_LAYOUT = re.compile(r"(?:[ \t\n]|(?<!:)//)+")


class Markers(Syntax):
    trusts_stored_text = False

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        return [x if isinstance(x, str) else self._code(x) for x in split(_CODE, message)]

    def _code(self, match: re.Match[str]) -> Code:
        text = match[0]
        if match["reference"]:
            return Code(text)
        if name := match["note"] or match["kept"]:
            read = (Inner(*part.span(1), self) for part in _READ.finditer(text) if part[1].strip())
            is_spaced = match.string[match.start() - 1 : match.start()].isspace()
            if is_spaced and match["kept"]:
                return Code(text, Role.FRAME, name, inner=tuple(read))
            return Code(text, name=name, clings=True, inner=tuple(read))
        if match["opens"] or match["end"] == "s":
            name = match["opens"] or match["milestone"]
            return Code(text, Role.OPEN, name, pair=name)
        if match["closes"] or match["end"] == "e":
            name = match["closes"] or match["milestone"]
            return Code(text, Role.CLOSE, f"{name}*", pair=name)
        return Code(text, Role.FRAME, match["milestone"])

    def flowing(self, text: str) -> str:
        return _LAYOUT.sub(" ", text).replace("~", "\xa0")

    def written(self, parts: list[Part], source: str) -> str:
        """USFM has no escapes, and a bar would open attributes."""
        words = "".join(part for part in parts if isinstance(part, str))
        has_new_bar = "|" in words and "|" not in self.plain(source)
        if "\\" in words or has_new_bar:
            raise MalformedError("a sign that USFM would read as a marker")
        return "".join(" ".join(x.split("\n")) if isinstance(x, str) else x.text for x in parts)

    def requoted(self, stored: str, source: str) -> str:
        return " ".join(stored.replace("\\", " ").split("\n"))

    def plain(self, message: str) -> str:
        def as_read(code: re.Match[str]) -> str:
            """A note may be all that parts two words."""
            following = code.string[code.end() : code.end() + 1]
            parts_words = code["note"] and following.isalnum() and not UNSPACED.match(following)
            return " " if parts_words else code["reference"] or ""

        return self.flowing(_CODE.sub(as_read, message)).strip()


MARKERS = Markers()
