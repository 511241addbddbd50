"""Why a sentence got its translation, and why not the one that the user wanted."""

from dataclasses import asdict
from typing import Any

import numpy as np

from smtdb._arrays import UNKNOWN, Array
from smtdb._decoding.decoder import Decoder
from smtdb._decoding.search import Line, Reference, SearchOptions
from smtdb._errors import SmtError

_RUNNERS_UP = 5


def explain(
    decoder: Decoder, sentence: str, reference: str | None, beam: int | None
) -> dict[str, Any]:
    (line,), weights = decoder.read([sentence]), decoder.weights()
    if not line.pieces:
        raise SmtError("the sentence has no words. Put it in quotes after the database's name.")
    options = SearchOptions(1 + _RUNNERS_UP, beam)
    best, *others = decoder.write(line, next(decoder.best([line], weights, options)), weights)
    return {
        "model": decoder.name,
        "sentence": sentence,
        "weights": decoder.named(weights),
        "best": asdict(best),
        "runners_up": list(map(asdict, others)),
        "reference": None
        if reference is None
        else _reference(decoder, line, reference, weights, best.score),
    }


def _reference(
    decoder: Decoder, line: Line, text: str, weights: Array, best: float
) -> dict[str, Any]:
    tokens = decoder.tokeniser.encode([text], "target", spelled=True)
    ids, words = tokens.ids.values, tokens.words().values.tolist()
    if not words or max(len(line.ids), len(words) // 2) > decoder.search.longest:
        raise SmtError(
            f"--reference needs a sentence of 1 to {decoder.search.longest} words. Give one such."
        )
    matches = np.array([[word == piece.word for piece in line.pieces] for word in words])
    found = decoder.forced(line, Reference(ids, matches), weights)
    if found is None:
        unknown = [w for k, w in enumerate(words) if ids[k] == UNKNOWN and not matches[k].any()]
        why = (
            f"it has never seen {', '.join(unknown)}"
            if unknown
            else "no phrases that it has add up to it within the distortion limit"
        )
        return {
            "verdict": "unreachable",
            "reason": f"The model cannot produce the reference: {why}.",
            "translation": None,
        }
    (translation,) = decoder.write(line, found, weights)
    gap = translation.score - best
    if gap > 1e-4:
        verdict, reason = (
            "search",
            f"The search lost it: the reference scores {gap:.2f} higher. A wider --beam "
            "may find it.",
        )
    elif gap < -1e-4:
        verdict, reason = (
            "model",
            f"The model prefers its own translation, by {-gap:.2f}. More text or tuning may help.",
        )
    else:
        verdict, reason = "same", "The reference scores the same as the translation."
    return {"verdict": verdict, "reason": reason, "translation": asdict(translation)}
