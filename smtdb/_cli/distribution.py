"""The page that `filter --html` writes."""

import heapq
import math
from collections import Counter
from itertools import chain
from typing import TYPE_CHECKING, TextIO

import smtdb
from smtdb._cli.pages import BLUE, table
from smtdb._jobs.html import Markup, tag, write_page

if TYPE_CHECKING:
    from smtdb._jobs.filter.filtering import Judged


class Distribution:
    """What `filter` decided: the qualities, the reasons, and pairs on each side of the cut."""

    def __init__(self) -> None:
        self._bins, self._reasons = Counter[tuple[int, bool]](), Counter[str]()
        self._near: dict[bool, list[smtdb.Verdict]] = {True: [], False: []}
        self._examples: dict[str, list[smtdb.Verdict]] = {}

    def noting(self, batch: "Judged") -> "Judged":
        verdicts = list(batch.verdicts())
        self._bins.update((math.floor(20 * own.quality), own.keep) for own in verdicts)
        for keep, near in self._near.items():
            own = (x for x in chain(near, verdicts) if x.keep == keep)
            near[:] = (heapq.nsmallest if keep else heapq.nlargest)(15, own, lambda x: x.quality)
        for verdict in verdicts:
            for reason in () if verdict.keep else verdict.reasons:
                self._reasons[reason] += 1
                if self._reasons[reason] <= 5:
                    self._examples.setdefault(reason, []).append(verdict)
        return batch

    def write(self, file: TextIO) -> None:
        def examples(title: str, some: list[smtdb.Verdict]) -> list[Markup]:
            rows = (
                [x.line, x.quality, " ".join(x.reasons), x.source[:400], x.target[:400]]
                for x in some
            )
            return [
                tag("h2", title),
                table(["Pair", "Quality", "Reasons", "Source", "Target"], rows),
            ]

        kept = sum(count for (_, keep), count in self._bins.items() if keep)
        top = max((self._bins[k, True] + self._bins[k, False] for k, _ in self._bins), default=1)
        marks = [tag("text", x, x=330 + 320 * x, y=175, text_anchor="middle") for x in (-1, 0, 1)]
        for (k, keep), count in self._bins.items():
            height, below = (150 * x / top for x in (count, self._bins[k, False] * keep))
            place = {"x": 331 + 16 * k, "y": 160 - below - height, "width": 14, "height": height}
            colour = f"rgb({BLUE})" if keep else "#d55e00"
            marks.append(tag("rect", tag("title", f"{count:,}"), fill=colour, **place))
        caption = "Pairs by quality: kept in blue, and dropped in orange"
        parts = [
            tag("p", f"Kept {kept:,} of {self._bins.total():,} pairs."),
            tag(
                "figure",
                tag("figcaption", caption),
                tag("svg", *marks, width=660, height=180, role="img", aria_label=caption),
            ),
            table(["Reason", "Pairs"], self._reasons.most_common()),
            *examples("The worst that were kept", self._near[True]),
            *examples("The best that were dropped", self._near[False]),
        ]
        for reason, _ in self._reasons.most_common():
            parts += examples(f"Dropped: {reason}", self._examples[reason])
        write_page(file, "Filtered pairs", parts)
