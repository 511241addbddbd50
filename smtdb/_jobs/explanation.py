"""Why a sentence got its translation, and why not the one that the user wanted."""

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged
from smtdb._decoding.decoder import Decoder
from smtdb._decoding.layout import LaidOut
from smtdb._decoding.search import Choice, Found, Line, Reference, SearchOptions
from smtdb._descriptions import (
    Blame,
    ExplainedSegment,
    Explanation,
    ReferenceVerdict,
    RivalChoice,
    ScoredText,
)
from smtdb._errors import SmtError
from smtdb._models.lm import perplexity
from smtdb._types import Translation

_RUNNERS_UP = 5
_RIVALS = 4
_SAME_SCORE = 1e-4


def explain(
    decoder: Decoder, sentence: str, reference: str | None, beam: int | None
) -> Explanation:
    (source,) = decoder.read([sentence])
    if not source.line.pieces:
        raise SmtError("the sentence has no words. Put it in quotes after the database's name.")
    weights = decoder.weights()
    solved = next(decoder.solved([source], weights, SearchOptions(1 + _RUNNERS_UP, beam)))
    best, *others = solved.by_rank.values()
    about = Explanation(
        model=decoder.name,
        sentence=sentence,
        weights=decoder.named(weights),
        meanings=dict(decoder.search.meanings),
        best=_scored(best),
        segments=_segments(decoder, source.line, solved.found, min(solved.by_rank), best),
        runners_up=list(map(_scored, others)),
        reference=None,
    )
    if reference is not None:
        about["reference"] = _reference(decoder, source, reference, weights, best.score)
    return about


def _scored(translation: Translation) -> ScoredText:
    return ScoredText(
        text=translation.text,
        score=translation.score,
        features=translation.features,
        segments=translation.segments,
    )


def _segments(
    decoder: Decoder, line: Line, found: Found, rank: int, best: Translation
) -> list[ExplainedSegment]:
    """A segment's probability `lm` is that of its words, given the words before them."""
    output = found.words.row(rank)
    ids = np.array([line.pieces[~word].id_as_copy if word < 0 else word for word in output], int)
    lm = perplexity.probabilities(decoder.store, decoder.lm.record, Ragged.of_rows([ids]))["p"]
    segments = []
    first = 0
    for step, (source, target) in zip(found.steps(rank), best.segments, strict=True):
        span = slice(first, first + step.size)
        first += step.size
        words = ids[span].tolist()
        choices = decoder.search.choices(line, step.positions, output, span)
        probabilities = next((one.probabilities for one in choices if one.words == words), {})
        if words:
            probabilities = probabilities | {"lm": float(lm[span].prod())}
        rivals = [choice for choice in choices if choice.words != words][:_RIVALS]
        segments.append(
            ExplainedSegment(
                source=source,
                target=target,
                probabilities=probabilities,
                rivals=_rivals(decoder, rivals),
            )
        )
    return segments


def _rivals(decoder: Decoder, rivals: list[Choice]) -> list[RivalChoice]:
    words = np.array([word for rival in rivals for word in rival.words], np.int32)
    pieces = decoder.writer.pieces(words)
    return [
        RivalChoice(
            target=" ".join(pieces[word].spelling for word in rival.words),
            probabilities=rival.probabilities,
        )
        for rival in rivals
    ]


def _reference(
    decoder: Decoder, source: LaidOut, text: str, weights: Array, best_score: float
) -> ReferenceVerdict:
    line = source.line
    (reference,) = decoder.read([text], side="target")
    words = [piece.word for piece in reference.line.pieces]
    longest = decoder.search.longest
    if not words or max(len(line.ids), len(words) // 2) > longest:
        raise SmtError(f"--reference needs a sentence of 1 to {longest} words. Give one such.")
    matches = np.array([[word == piece.word for piece in line.pieces] for word in words])
    wanted = Reference(reference.line.ids, matches)
    found = decoder.forced(line, wanted, weights)
    if found is None:
        reason = f"The model cannot produce the reference: {_why_unreachable(words, wanted)}."
        return ReferenceVerdict(verdict="unreachable", reason=reason, translation=None)

    has_regions = len(source.kept) > 2
    if has_regions or source.tags:  # The reference was not searched between them.
        bare = Line(line.ids, [piece._replace(zone=(0,)) for piece in line.pieces])
        source = LaidOut(source.text, bare, kept=["", ""], tags={})
    translation = decoder.write(source, found, weights)
    verdict, reason = _judged(translation.score - best_score)
    return ReferenceVerdict(verdict=verdict, reason=reason, translation=_scored(translation))


def _why_unreachable(words: list[str], wanted: Reference) -> str:
    is_unknown = (wanted.ids == UNKNOWN) & ~wanted.matches.any(axis=1)
    unknown = [word for k, word in enumerate(words) if is_unknown[k]]
    if unknown:
        return f"it has never seen {', '.join(unknown)}"
    return "no phrases that it has add up to it within the distortion limit"


def _judged(lead: float) -> tuple[Blame, str]:
    """A verdict and its reason, from how much higher the reference scores."""
    if lead > _SAME_SCORE:
        advice = "A wider --beam may find it."
        return "search", f"The search lost it: the reference scores {lead:.2f} higher. {advice}"
    if lead < -_SAME_SCORE:
        advice = "More text or tuning may help."
        return "model", f"The model prefers its own translation, by {-lead:.2f}. {advice}"
    return "same", "The reference scores the same as the translation."
