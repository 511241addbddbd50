"""The page that `filter --html` writes: the qualities, the reasons, and pairs beside the cut."""

import heapq
import math
from collections import Counter, defaultdict
from operator import attrgetter
from typing import TextIO

from smtdb._pages.html import Markup, tag, write_page
from smtdb._pages.parts import BLUE, figure, table
from smtdb._types import Verdict

_BINS_PER_UNIT = 20  # Of quality.
_NEAR_THE_CUT = 15  # Pairs that are shown on each side of it.
_EXAMPLES = 5  # Of each reason.
_SHOWN_CHARACTERS = 400
_ORANGE = "#d55e00"
# The histogram, in pixels.
_ZERO_AT = 330
_BIN_WIDTH = 16
_TALLEST = 150
_BASELINE = 160


class VerdictPage:
    def __init__(self) -> None:
        self._bins = Counter[tuple[int, bool]]()  # By quality, and whether they were kept.
        self._reasons = Counter[str]()
        self._worst_kept: list[Verdict] = []
        self._best_dropped: list[Verdict] = []
        self._examples = defaultdict[str, list[Verdict]](list)

    def add(self, verdicts: list[Verdict]) -> None:
        for verdict in verdicts:
            self._bins[math.floor(_BINS_PER_UNIT * verdict.quality), verdict.keep] += 1
        kept = [verdict for verdict in verdicts if verdict.keep]
        dropped = [verdict for verdict in verdicts if not verdict.keep]
        quality = attrgetter("quality")
        self._worst_kept = heapq.nsmallest(_NEAR_THE_CUT, self._worst_kept + kept, quality)
        self._best_dropped = heapq.nlargest(_NEAR_THE_CUT, self._best_dropped + dropped, quality)
        for verdict in dropped:
            for reason in verdict.reasons:
                self._reasons[reason] += 1
                if self._reasons[reason] <= _EXAMPLES:
                    self._examples[reason].append(verdict)

    def write(self, file: TextIO) -> None:
        kept = sum(count for (_, is_kept), count in self._bins.items() if is_kept)
        parts = [
            tag("p", f"Kept {kept:,} of {self._bins.total():,} pairs."),
            self._histogram(),
            table(["Reason", "Pairs"], self._reasons.most_common()),
            *_section("The worst that were kept", self._worst_kept),
            *_section("The best that were dropped", self._best_dropped),
        ]
        for reason, _ in self._reasons.most_common():
            parts += _section(f"Dropped: {reason}", self._examples[reason])
        write_page(file, "Filtered pairs", parts)

    def _histogram(self) -> Markup:
        """The kept pairs of a bin stand on its dropped ones."""
        bins = self._bins
        largest = max((bins[number, True] + bins[number, False] for number, _ in bins), default=1)
        unit = _BINS_PER_UNIT * _BIN_WIDTH
        marks = [
            tag("text", quality, x=_ZERO_AT + unit * quality, y=175, text_anchor="middle")
            for quality in (-1, 0, 1)
        ]
        for (number, is_kept), count in bins.items():
            height = _TALLEST * count / largest
            below = _TALLEST * bins[number, False] / largest if is_kept else 0
            bar = tag(
                "rect",
                tag("title", f"{count:,}"),
                fill=f"rgb({BLUE})" if is_kept else _ORANGE,
                x=_ZERO_AT + 1 + _BIN_WIDTH * number,
                y=_BASELINE - below - height,
                width=_BIN_WIDTH - 2,
                height=height,
            )
            marks.append(bar)
        caption = "Pairs by quality: kept in blue, and dropped in orange"
        return figure(caption, marks, width=2 * _ZERO_AT, height=180)


def _section(title: str, verdicts: list[Verdict]) -> list[Markup]:
    rows = [
        [line, quality, " ".join(reasons), source[:_SHOWN_CHARACTERS], target[:_SHOWN_CHARACTERS]]
        for line, _, quality, reasons, source, target in verdicts
    ]
    return [tag("h2", title), table(["Pair", "Quality", "Reasons", "Source", "Target"], rows)]
