"""Cut a paragraph into sentences, where that is safe."""

import regex

from smtdb._corpus.spans import Finder, Kind

# Not after an initial or a title, nor before a small letter or a number.
_END = regex.compile(
    r"""(?:(?<!(?:^|[\s.(])(?:\p{L}|\p{Lu}\p{Ll}|Mrs|Mme|Prof|etc|vs|\d+))\.|[!?…।؟])
    (?:[)"'”’]|\s?»)*+(?P<gap>\s++)(?=[^\p{Ll}\d])
    | [。！？][」』”）]*+(?P<gap>\s*+)(?=.) | (?<=\S)(?P<gap>[^\S\n]*+\n\s*\n\s*+)(?=.)""",
    regex.VERBOSE,
)


def sentences(text: str, finder: Finder) -> list[tuple[str, str]]:
    """Each with the space after it. No cut is within a span, a pair of tags or an ICU choice."""
    ends = [found.span("gap") for found in _END.finditer(text)]
    spans, found, done, depth, k = finder.spans(text) if ends else [], [], 0, 0, 0
    if any(span.kind == Kind.BREAK and span.text == "}" for span in spans):
        ends = []
    for start, end in ends:
        while k < len(spans) and spans[k].end <= start:
            depth, k = depth + (spans[k].kind == Kind.OPEN) - (spans[k].kind == Kind.CLOSE), k + 1
        if not depth and not (k < len(spans) and spans[k].start < start):
            found.append((text[done:start], text[start:end]))
            done = end
    return [*found, (text[done:], "")]
