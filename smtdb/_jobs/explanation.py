"""Why a sentence got its translation, and why not the one that the user wanted."""

from dataclasses import asdict
from typing import Any

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged
from smtdb._decoding.decoder import Decoder
from smtdb._decoding.layout import Source
from smtdb._decoding.search import Found, Line, Reference, SearchOptions
from smtdb._errors import SmtError
from smtdb._models.lm import perplexity
from smtdb._types import Translation

_RUNNERS_UP, _RIVALS = 5, 4


def explain(
    decoder: Decoder, sentence: str, reference: str | None, beam: int | None
) -> dict[str, Any]:
    (source,), weights = decoder.read([sentence]), decoder.weights()
    if not source.line.pieces:
        raise SmtError("the sentence has no words. Put it in quotes after the database's name.")
    options = SearchOptions(1 + _RUNNERS_UP, beam)
    found, by_rank = next(decoder.solved([source], weights, options))
    best, *others = by_rank.values()
    return {
        "model": decoder.name,
        "sentence": sentence,
        "weights": decoder.named(weights),
        "meanings": dict(decoder.search.meanings),
        "best": asdict(best),
        "segments": _segments(decoder, source.line, found, min(by_rank), best),
        "runners_up": list(map(asdict, others)),
        "reference": None
        if reference is None
        else _reference(decoder, source, reference, weights, best.score),
    }


def _segments(
    decoder: Decoder, line: Line, found: Found, rank: int, best: Translation
) -> list[dict[str, Any]]:
    """With probabilities and rivals. `lm` is that of its words, after those before."""
    output, first, segments = found.words.row(rank), 0, []
    seen = np.array([p.target_ids[0] if p.kind and p.target_ids else UNKNOWN for p in line.pieces])
    ids = Ragged(
        np.array([0, len(output)]), np.where(output < 0, seen[~output % len(seen)], output)
    )
    lm = perplexity.probabilities(decoder.store, decoder.lm.record, ids)["p"]
    for (positions, size), (source, target) in zip(found.steps(rank), best.segments, strict=True):
        span, first = slice(first, first + size), first + size
        choices = decoder.search.choices(line, positions, output, span)
        words = ids.values[span].tolist()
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
    decoder: Decoder, source: Source, text: str, weights: Array, best: float
) -> dict[str, Any]:
    line, (ids, pieces) = source.line, decoder.read([text], side="target")[0].line
    words = [piece.word for piece in pieces]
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
    if len(source.kept) > 2 or source.tags:  # The reference was not searched between them.
        bare = Line(line.ids, [piece._replace(zone=(0,)) for piece in line.pieces])
        source = Source(source.text, bare, ["", ""], {})
    translation = decoder.write(source, found, weights)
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
