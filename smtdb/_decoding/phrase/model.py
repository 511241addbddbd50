"""The phrase model as the decoder sees it: its features, and the search for each sentence."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, slices, starts
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.lm_slice import LanguageModel, LmSlice
from smtdb._decoding.phrase import search as phrase_search
from smtdb._decoding.phrase.forcing import force
from smtdb._decoding.phrase.options import PhraseProblem, Supply
from smtdb._decoding.phrase.task import FEATURES, PREVIOUS, PhraseTask, SentenceNetwork, features_of
from smtdb._decoding.search import Choice, Found, Line, Production, Reference, SearchOptions
from smtdb._models.phrases import network
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

_BEAM = 60
_BEAM_WITH_NETWORK = 30
_DISTORTION_LIMIT = 6
_PROHIBITIVE = 20  # Times the largest weight.


class _Feature(NamedTuple):
    weight: float
    weight_with_network: float
    meaning: str


_FEATURES = {
    "p_source": _Feature(0.7, 0.9, "the source phrases, given their translations"),
    "lex_source": _Feature(0.3, 0.5, "the same, word by word"),
    "p_target": _Feature(1.0, 1.4, "the translations, given their source phrases"),
    "lex_target": _Feature(0.15, 0.6, "the same, word by word"),
    "previous_monotone": _Feature(0.4, 0.5, "following the phrase before in order"),
    "previous_swap": _Feature(0.5, 0.7, "swapping places with the phrase before"),
    "previous_discontinuous": _Feature(0.8, 1.35, "jumping from the phrase before"),
    "next_monotone": _Feature(1.2, 1.8, "leading to the next phrase in order"),
    "next_swap": _Feature(0.5, 0.9, "swapping places with the next phrase"),
    "next_discontinuous": _Feature(0.8, 1.25, "jumping to the next phrase"),
    "rarity": _Feature(-1.0, -1.7, "how rare the phrase pairs are"),
    "lm": _Feature(1.0, 1.07, "fluency, by the language model"),
    "distortion": _Feature(-0.35, -0.5, "source words jumped over"),
    "words": _Feature(0.8, -0.1, "number of words"),
    "phrases": _Feature(0.5, 0.3, "number of phrases"),
    "copies": _Feature(-10.0, -10.0, "unknown words copied"),
    "context": _Feature(
        0.0, 1.7, "how the words suit their source and the words before, by the network"
    ),
    "letters": _Feature(0.0, 0.0, "number of letters, in fives"),
    "guesses": _Feature(-6.0, -6.0, "unknown words guessed from their subwords"),
    "unexplained": _Feature(-2.0, -2.0, "the share of those words that no subword covers"),
    "outdated": _Feature(8.0, 16.0, "translations that corrections have taken out"),
}


class PhraseSearch:
    own_option = "distortion_limit"
    longest = 60  # A hypothesis's coverage is one 64-bit integer.

    def __init__(self, store: Store, record: Record, cache: SliceCache) -> None:
        self._supply = Supply(store, record, cache)
        self._network = network.stored(store, record)
        has_network = "ranks" in record.facts
        has_subwords = "subwords" in record.facts
        is_used = {
            "context": has_network,
            "letters": has_network or has_subwords,
            "guesses": has_subwords,
            "unexplained": has_subwords,
            "outdated": bool(self._supply.outdated),
        }
        used = {name: feature for name, feature in _FEATURES.items() if is_used.get(name, True)}
        self.features = tuple(used)
        self.default_weights = tuple(
            feature.weight_with_network if has_network else feature.weight
            for feature in used.values()
        )
        self.meanings: Mapping[str, str] = {name: one.meaning for name, one in used.items()}
        self._columns = np.array([FEATURES.index(name) for name in used])
        self._beam = _BEAM_WITH_NETWORK if has_network else _BEAM

    def prepare(self, segments: Sequence[Line], options: SearchOptions) -> Iterator[PhraseProblem]:
        return self._supply.problems(segments)

    def solve(
        self, problem: PhraseProblem, lm: LmSlice, weights: Array, options: SearchOptions
    ) -> Found:
        task = self._task(problem, lm, weights, _limit(options))
        chosen = phrase_search.translate(task, options.beam or self._beam, options.nbest)
        return self._found(problem, task, chosen)

    def force(
        self, line: Line, wanted: Reference, lm: LanguageModel, weights: Array
    ) -> Found | None:
        (problem,) = self.prepare([line], SearchOptions())
        ngrams = lm.slice([problem.vocabulary])
        assert ngrams is not None
        task = self._task(problem, ngrams, weights, _DISTORTION_LIMIT)
        path = force(task, wanted)
        if not path:
            return None
        return self._found(problem, task, Ragged.of_rows([np.array(path, np.int32)]))

    def choices(self, line: Line, positions: list[int], output: Array, span: slice) -> list[Choice]:
        text = " ".join(line.pieces[i].word for i in positions)
        targets = self._supply.table.targets([text])[text]
        if targets is None:
            return []
        words = Ragged(starts(targets.lengths), targets.words)
        found = []
        for k, scores in enumerate(targets.scores):
            p = np.exp(scores[:PREVIOUS].astype(float)).tolist()
            found.append(Choice(words.row(k).tolist(), dict(zip(FEATURES, p, strict=False))))
        return sorted(found, key=lambda choice: -choice.probabilities["p_target"])

    def work_space(self, length: int, options: SearchOptions) -> int:
        edges = self._supply.longest_phrase * min(length, _limit(options) + 1)
        per_hypothesis = 350 * length + 50 * edges
        size = int(per_hypothesis * (options.beam or self._beam))
        if options.nbest > 1:
            per_translation = 4000 + 100 * length
            size += (options.nbest + 30) * per_translation
        return size

    def _task(self, problem: PhraseProblem, lm: LmSlice, weights: Array, limit: int) -> PhraseTask:
        every_weight = np.zeros(len(FEATURES))
        every_weight[self._columns] = weights
        # It is a rule and no feature: such an option is used only where there is no other.
        every_weight[FEATURES.index("wrong_negations")] = -_PROHIBITIVE * abs(weights).max()
        return PhraseTask(
            options=problem.options,
            length=len(problem.source),
            lm=lm,
            weights=every_weight,
            distortion_limit=limit,
            network=SentenceNetwork.of(self._network, problem.source, problem.vocabulary),
        )

    def _found(self, problem: PhraseProblem, task: PhraseTask, chosen: Ragged) -> Found:
        """What is printed for a copy is the source token itself, whatever the models saw."""
        options = task.options
        used = chosen.values
        is_copy = options.is_copy[used]
        sizes = np.where(is_copy, 1, options.words.lengths()[used])
        words = np.where(problem.copies < 0, options.words.values, ~problem.copies)
        output = slices(words, options.words.start[used], sizes)
        output.values[output.start[:-1][is_copy]] = ~options.first[used[is_copy]]

        def steps(rank: int) -> list[Production]:
            path = range(chosen.start[rank], chosen.start[rank + 1])
            return [
                Production(list(range(options.first[used[k]], options.end[used[k]])), int(sizes[k]))
                for k in path
            ]

        features = features_of(task, chosen)[:, self._columns]
        return Found(Ragged(output.start[chosen.start], output.values), features, steps)


def _limit(options: SearchOptions) -> int:
    return _DISTORTION_LIMIT if options.distortion_limit is None else options.distortion_limit
