"""The one pairing of opening and closing tags, for every kind of markup."""

from collections.abc import Iterable
from typing import NamedTuple

# A closing tag looks no further back than this, so that pairing takes linear time.
_DEEPEST = 49


class Tag(NamedTuple):
    """The name that a tag opens, or the name that it closes. Anything else has neither."""

    opens: str = ""
    closes: str = ""


def partners(tags: Iterable[Tag]) -> dict[int, int]:
    """For the place of each tag that has a partner, the place of that partner.

    Pairs always nest. In <a><b></a></b>, only the two tags named a are a pair.
    """
    found: dict[int, int] = {}
    open_names: list[str] = []
    open_places: list[int] = []
    for place, tag in enumerate(tags):
        if tag.closes and tag.closes in open_names[-_DEEPEST:]:
            while open_names.pop() != tag.closes:
                open_places.pop()
            opening = open_places.pop()
            found[opening] = place
            found[place] = opening
        elif tag.opens:
            open_names.append(tag.opens)
            open_places.append(place)
    return found
