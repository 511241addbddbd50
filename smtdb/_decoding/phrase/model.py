"""The phrase model as the decoder sees it: its features, and the search for each sentence."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from smtdb._arrays import Array, Ragged, starts
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.lm_slice import LanguageModel, LmSlice
from smtdb._decoding.phrase import search as phrase_search
from smtdb._decoding.phrase.forcing import force
from smtdb._decoding.phrase.options import PhraseProblem, Supply
from smtdb._decoding.phrase.task import FEATURES, Context, Task, features_of
from smtdb._decoding.search import Choice, Found, Line, Reference, SearchOptions
from smtdb._models.phrases import network
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

_BEAM, _BEAM_WITH_NETWORK = 60, 30
_DISTORTION_LIMIT = 6
# Each feature's default weight without a context network and with one, and what it measures.
_FEATURES = {
    "p_source": (0.7, 0.9, "the source phrases, given their translations"),
    "lex_source": (0.3, 0.5, "the same, word by word"),
    "p_target": (1.0, 1.4, "the translations, given their source phrases"),
    "lex_target": (0.15, 0.6, "the same, word by word"),
    "previous_monotone": (0.4, 0.5, "following the phrase before in order"),
    "previous_swap": (0.5, 0.7, "swapping places with the phrase before"),
    "previous_discontinuous": (0.8, 1.35, "jumping from the phrase before"),
    "next_monotone": (1.2, 1.8, "leading to the next phrase in order"),
    "next_swap": (0.5, 0.9, "swapping places with the next phrase"),
    "next_discontinuous": (0.8, 1.25, "jumping to the next phrase"),
    "rarity": (-1.0, -1.7, "how rare the phrase pairs are"),
    "lm": (1.0, 1.07, "fluency, by the language model"),
    "distortion": (-0.35, -0.5, "source words jumped over"),
    "words": (0.8, -0.1, "number of words"),
    "phrases": (0.5, 0.3, "number of phrases"),
    "copies": (-10.0, -10.0, "unknown words copied"),
    "context": (0.0, 1.7, "how the words suit their source and the words before, by the network"),
    "letters": (0.0, 0.0, "number of letters, in fives"),
    "guesses": (-6.0, -6.0, "unknown words guessed from their subwords"),
    "unexplained": (-2.0, -2.0, "the share of those words that no subword covers"),
    "outdated": (8.0, 16.0, "translations that corrections have taken out"),
}


class PhraseSearch:
    own_option = "distortion_limit"
    longest = 60  # A hypothesis's coverage is one 64-bit integer.

    def __init__(self, store: Store, record: Record, cache: SliceCache) -> None:
        self._supply, self._network = Supply(store, record, cache), network.stored(store, record)
        has_network, has_subwords = "ranks" in record.facts, "subwords" in record.facts
        has = {"context": has_network, "letters": has_network or has_subwords}
        has |= dict.fromkeys(("guesses", "unexplained"), has_subwords)
        has |= {"outdated": bool(self._supply.outdated)}
        own = {name: facts for name, facts in _FEATURES.items() if has.get(name, True)}
        self.features, self._columns = tuple(own), np.array(list(map(FEATURES.index, own)))
        self.default_weights = tuple(b if has_network else a for a, b, _ in own.values())
        self.meanings: Mapping[str, str] = {name: facts[2] for name, facts in own.items()}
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
        language = lm.slice([problem.vocabulary])
        assert language is not None
        task = self._task(problem, language, weights, _DISTORTION_LIMIT)
        if not (path := force(task, *wanted)):
            return None
        return self._found(
            problem, task, Ragged(np.array([0, len(path)]), np.array(path, np.int32))
        )

    def choices(self, line: Line, positions: list[int], output: Array, span: slice) -> list[Choice]:
        text = " ".join(line.pieces[i].word for i in positions)
        entry = self._supply.table.entries([text])[text]
        if entry is None:
            return []
        words, p = Ragged(starts(entry.lengths), entry.words), np.exp(entry.scores.astype(float))
        found = [
            Choice(words.row(k).tolist(), dict(zip(FEATURES[:4], p[k].tolist(), strict=False)))
            for k in range(len(p))
        ]
        return sorted(found, key=lambda choice: -choice.probabilities["p_target"])

    def work_space(self, length: int, options: SearchOptions) -> int:
        edges = self._supply.longest_phrase * min(length, _limit(options) + 1)
        by_beam = (350 * length + 50 * edges) * (options.beam or self._beam)
        return int(by_beam + (options.nbest > 1) * (options.nbest + 30) * (4000 + 100 * length))

    def _task(self, problem: PhraseProblem, lm: LmSlice, weights: Array, limit: int) -> Task:
        every = np.zeros(len(FEATURES))
        every[self._columns] = weights
        context = Context.of(self._network, problem.source, problem.vocabulary)
        return Task(problem.options, len(problem.source), lm, every, limit, context)

    def _found(self, problem: PhraseProblem, task: Task, chosen: Ragged) -> Found:
        """What is printed for a copy is the source token itself, whatever the models saw."""
        first, end, words, _, is_copy, _ = task.options
        sizes, copies = np.where(is_copy, 1, words.lengths())[chosen.values], is_copy[chosen.values]
        words = words._replace(values=np.where(problem.copies < 0, words.values, ~problem.copies))
        output = words.slices(words.start[chosen.values], sizes)
        output.values[output.start[:-1][copies]] = ~first[chosen.values[copies]]

        def steps(rank: int) -> list[tuple[list[int], int]]:
            own = sizes[chosen.start[rank] : chosen.start[rank + 1]].tolist()
            spans = (list(range(first[o], end[o])) for o in chosen.row(rank))
            return list(zip(spans, own, strict=True))

        features = features_of(task, chosen)[:, self._columns]
        return Found(Ragged(output.start[chosen.start], output.values), features, steps)


def _limit(options: SearchOptions) -> int:
    return _DISTORTION_LIMIT if options.distortion_limit is None else options.distortion_limit
