"""The tables that `explain` shows, and the page that `explain --html` writes."""

from typing import Any, NamedTuple, TextIO

from smtdb._descriptions import ExplainedSegment, Explanation, ScoredText
from smtdb._pages.html import tag, write_page
from smtdb._pages.parts import table

_HEADINGS = {
    "p_target": "p(target | source)",
    "p_source": "p(source | target)",
    "t": "t(source | target)",
    "q": "q(position)",
    "lm": "p(target | words before)",
}


class Section(NamedTuple):
    title: str
    header: list[str]
    rows: list[Any]


def sections(about: Explanation) -> list[Section]:
    best = about["best"]
    reference = about["reference"]["translation"] if about["reference"] else None
    rivals = [
        [rival["text"], _rounded(best["score"] - rival["score"])] for rival in about["runners_up"]
    ]
    found = [
        _segments(about["segments"]),
        _scores(about, [best, reference] if reference else [best]),
        Section("Runners-up", ["translation", "behind by"], rivals),
    ]
    if reference:
        title = "The reference's best derivation"
        found.append(Section(title, ["source", "target"], reference["segments"]))
    return found


def _rounded(value: float) -> float:
    return round(value, 3) + 0  # Never -0.


def _segments(segments: list[ExplainedSegment]) -> Section:
    shown = [name for name in _HEADINGS if any(name in one["probabilities"] for one in segments)]

    def cells(probabilities: dict[str, float]) -> list[Any]:
        return [float(f"{probabilities[n]:.3g}") if n in probabilities else "" for n in shown]

    rows = []
    for segment in segments:
        rows.append([segment["source"], segment["target"], *cells(segment["probabilities"])])
        for rival in segment["rivals"]:
            rows.append(["", f"  or {rival['target']}", *cells(rival["probabilities"])])
    header = ["source", "target", *(_HEADINGS[name] for name in shown)]
    return Section("Which words gave which, and their rivals", header, rows)


def _scores(about: Explanation, translations: list[ScoredText]) -> Section:
    """The table of features, with the best translation's share of each, and the reference's."""
    rows = []
    for name, weight in about["weights"].items():
        value = about["best"]["features"][name]
        shares = [_rounded(weight * translation["features"][name]) for translation in translations]
        rows.append([name, about["meanings"][name], round(value, 3), round(weight, 3), *shares])
    totals = [round(translation["score"], 3) for translation in translations]
    rows.append(["total", "", "", "", *totals])
    share_names = ["share", "reference's share"][: len(translations)]
    return Section(
        "The score", ["feature", "what it measures", "value", "weight", *share_names], rows
    )


def write(file: TextIO, about: Explanation) -> None:
    parts = [
        tag("p", about["sentence"], dir="auto"),
        tag("p", tag("strong", about["best"]["text"]), dir="auto"),
    ]
    if about["reference"]:
        parts.append(tag("p", about["reference"]["reason"], class_="note"))
    for title, header, rows in sections(about):
        parts += [tag("h2", title), table(header, rows)]
    write_page(file, f"Why this translation ({about['model']})", parts)
