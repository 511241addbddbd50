"""Carry a sentence's columns of Universal Dependencies into its translation, as a valid tree."""

import unicodedata
from collections.abc import Mapping, Sequence

COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
_OF_THE_SOURCE = ("LEMMA", "XPOS", "FEATS", "DEPS", "MISC")  # They belong to its language.
_NONE = -1


def projected(
    source: Mapping[str, list[str]], words: list[str], partners: Sequence[int]
) -> dict[str, list[str]]:
    """Each of the source's standard columns, for the translation's words.

    A source word's first translation stands for it. Any other word has the relation `dep`.
    """
    partners = partners or [_NONE] * len(words)
    columns = {name: ["_"] * len(words) for name in source if name in _OF_THE_SOURCE}
    if "UPOS" in source:
        tags = source["UPOS"]
        columns["UPOS"] = [
            _tag(word, tags[partner] if partner >= 0 else "X")
            for word, partner in zip(words, partners, strict=True)
        ]
    if "HEAD" in source and all(map(str.isdecimal, source["HEAD"])):
        heads = [int(head) - 1 for head in source["HEAD"]]
        relations = source.get("DEPREL", ["dep"] * len(heads))
        edges = _tree(heads, relations, words, partners)
        columns["HEAD"] = [str(head + 1) for head, _ in edges]
        columns["DEPREL"] = [relation for _, relation in edges]
    return columns


def _is_punctuation(word: str) -> bool:
    return all(unicodedata.category(character).startswith("P") for character in word)


def _tag(word: str, tag: str) -> str:
    if _is_punctuation(word):
        return "PUNCT"
    return "X" if tag == "PUNCT" else tag


def _tree(
    heads: list[int], relations: list[str], words: list[str], partners: Sequence[int]
) -> list[tuple[int, str]]:
    """Each word's head, which is -1 for the root, and its relation to that."""
    standing_for: dict[int, int] = {}
    for place, partner in enumerate(partners):
        if partner >= 0 and not _is_punctuation(words[place]):
            standing_for.setdefault(partner, place)
    ancestors = {word: _ancestors(word, heads) for word in standing_for}
    highest = min(ancestors, key=lambda word: len(ancestors[word]), default=None)
    root = 0 if highest is None else standing_for[highest]
    standing = sorted(standing_for.values())

    def edge(place: int) -> tuple[int, str]:
        partner = partners[place]
        if place == root:
            return _NONE, "root"
        if standing_for.get(partner) == place:
            higher = (x for x in ancestors[partner] if x in standing_for)
            parent = next((x for x in higher if len(ancestors[x]) < len(ancestors[partner])), None)
            relation = relations[partner].partition(":")[0]  # A subtype is its language's own.
            if parent != heads[partner] or relation in ("root", "punct"):
                relation = "dep"
            return (root if parent is None else standing_for[parent]), relation
        following = next((other for other in standing if other > place), root)
        if _is_punctuation(words[place]):
            return following, "punct"
        return standing_for.get(partner, following), "dep"

    return list(map(edge, range(len(words))))


def _ancestors(word: int, heads: list[int]) -> list[int]:
    """The nearest first. A file's heads may run in a circle, or out of the sentence."""
    found: dict[int, None] = {}
    while 0 <= (word := heads[word]) < len(heads) and word not in found:
        found[word] = None
    return list(found)
