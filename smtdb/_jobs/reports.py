"""Results as JSON-like values, which the commands print and the server sends."""

import json
import math
from typing import Any

from smtdb._types import Alignment, CheckedPair, GoldPair, Projection, Translated, Word


def report(result: Translated | CheckedPair | Alignment | Projection) -> dict[str, Any]:
    if isinstance(result, Translated):
        return vars(result) | {
            "pair": result.pair._asdict() if result.pair else None,
            "parts": list(map(report, result.parts)),
            "findings": list(map(vars, result.findings)),
        }
    if isinstance(result, CheckedPair):
        return vars(result) | {"findings": list(map(vars, result.findings))}
    if isinstance(result, Projection):
        return vars(result) | {"spans": [span._asdict() for span in result.spans]}
    source = result.source or []
    target = result.target or []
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
    return {
        "line": result.line,
        "source": [word._asdict() for word in source],
        "target": [word._asdict() for word in target],
        "links": links,
    }


def as_gold(alignment: Alignment) -> GoldPair:
    return GoldPair(_spaced(alignment.source), _spaced(alignment.target), str(alignment))


def _spaced(words: list[Word] | None) -> str:
    """A token may be a span with spaces in it, which would then count as several words."""
    return " ".join("".join(word.text.split()) or word.text for word in words or ())


def to_json(value: Any, indent: int | None = None) -> str:
    return json.dumps(_finite(value), ensure_ascii=False, default=str, indent=indent)


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
