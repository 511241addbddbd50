"""Why a sentence got its translation, and why not the one that the user wanted."""

from dataclasses import asdict
from typing import Any

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged
from smtdb._decoding.decoder import Decoder
from smtdb._decoding.search import Found, Line, Reference, SearchOptions
from smtdb._errors import SmtError
from smtdb._models.lm import perplexity
from smtdb._types import Translation

_RUNNERS_UP, _RIVALS = 5, 4


def explain(
    decoder: Decoder, sentence: str, reference: str | None, beam: int | None
) -> dict[str, Any]:
    (line,), weights = decoder.read([sentence]), decoder.weights()
    if not line.pieces:
        raise SmtError("the sentence has no words. Put it in quotes after the database's name.")
    options = SearchOptions(1 + _RUNNERS_UP, beam)
    found = next(decoder.best([line], weights, options))
    best, *others = decoder.write(line, found, weights)
    return {
        "model": decoder.name,
        "sentence": sentence,
        "weights": decoder.named(weights),
        "meanings": dict(decoder.search.meanings),
        "best": asdict(best),
        "segments": _segments(decoder, line, found, best),
        "runners_up": list(map(asdict, others)),
        "reference": None
        if reference is None
        else _reference(decoder, line, reference, weights, best.score),
    }


def _segments(
    decoder: Decoder, line: Line, found: Found, best: Translation
) -> list[dict[str, Any]]:
    """With probabilities and rivals. `lm` is that of its words, after those before."""
    output, first, segments = found.words.row(0), 0, []
    ids = Ragged(np.array([0, len(output)]), np.where(output < 0, UNKNOWN, output))
    lm = perplexity.probabilities(decoder.store, decoder.lm.record, ids)["p"]
    for (positions, size), (source, target) in zip(found.steps(0), best.segments, strict=True):
        span, first = slice(first, first + size), first + size
        choices = decoder.search.choices(line, positions, output, span)
        words = output[span].tolist()
        own = next((choice.probabilities for choice in choices if choice.words == words), {})
        rivals = [choice for choice in choices if choice.words != words][:_RIVALS]
        pieces = decoder.writer.pieces(
            np.array([w for rival in rivals for w in rival.words], np.int32)
        )
        segments.append(
            {
                "source": source,
                "target": target,
                "probabilities": own | ({"lm": float(lm[span].prod())} if size else {}),
                "rivals": [
                    {
                        "target": " ".join(pieces[w].spelling for w in rival.words),
                        "probabilities": rival.probabilities,
                    }
                    for rival in rivals
                ],
            }
        )
    return segments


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
