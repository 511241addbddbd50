"""Results as JSON-like values, which the commands print and the server sends."""

from typing import Any

from smtdb._types import Alignment, GoldPair, Projection, Translated


def report(result: Translated | Alignment | Projection) -> dict[str, Any]:
    if isinstance(result, Translated):
        pair = result.pair and result.pair._asdict()
        return vars(result) | {"pair": pair, "parts": list(map(report, result.parts))}
    if isinstance(result, Projection):
        return vars(result) | {"spans": [span._asdict() for span in result.spans]}
    source, target = result.source or [], result.target or []
    links = [
        {
            "source": i,
            "target": j,
            "source_word": source[i].text,
            "target_word": target[j].text,
            "confidence": round(confidence, 4),
        }
        for (i, j), confidence in zip(result.links, result.confidences, strict=True)
    ]
    sides = {"source": [w._asdict() for w in source], "target": [w._asdict() for w in target]}
    return {"line": result.line, **sides, "links": links}


def as_gold(alignment: Alignment) -> GoldPair:
    """A token may be a span with spaces in it, which would then count as several words."""
    source, target = (
        " ".join("".join(word.text.split()) or word.text for word in side or ())
        for side in (alignment.source, alignment.target)
    )
    return GoldPair(source, target, str(alignment))
