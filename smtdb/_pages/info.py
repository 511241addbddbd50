"""What `info` says of each model, and the page that `info --html` writes."""

from pathlib import Path
from typing import Any, NamedTuple, TextIO

from smtdb._descriptions import Info, ModelInfo
from smtdb._pages.html import tag, write_page
from smtdb._pages.parts import chart, table
from smtdb._text_table import printable


class ModelSummary(NamedTuple):
    name: str
    settings: str
    result: str

    @classmethod
    def of(cls, model: ModelInfo) -> "ModelSummary":
        words = [model["model"], model["direction"]]
        if not model["up_to_date"]:
            words.append(f"(older than {model['older_than']})")
        name = " ".join(filter(None, words))
        return cls(name, in_words(model["settings"]), in_words(model["facts"]))


def in_words(values: dict[str, Any]) -> str:
    """The values in words, without those that are off or empty."""
    parts = []
    for key, value in values.items():
        name = key.replace("_", " ")
        if key == "parent" or value is False or value in (None, "", []):
            continue
        parts.append(name if value is True else f"{name} {_shown(value)}")
    return printable(", ".join(parts))


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return f"({in_words(value)})"
    if isinstance(value, list):
        return f"({', '.join(map(_shown, value))})"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def write(file: TextIO, about: Info) -> None:
    sides = {"source": about["source"], "target": about["target"]}
    corpora = [
        [corpus["name"], "pairs" if corpus["parallel"] else "monolingual", corpus["lines"]]
        for corpus in about["corpora"]
    ]
    sizes = [[side, facts["tokens"], facts["words"]] for side, facts in sides.items()]
    parts = [
        tag("h2", "Corpus"),
        table(["Files", "Kind", "Lines"], corpora),
        table(["Side", "Tokens", "Different words"], sizes),
    ]
    for side, facts in sides.items():
        frequent = facts["frequent"].items()
        words = [tag("span", tag("bdi", word), f" ({count:,})  ") for word, count in frequent]
        parts.append(tag("p", f"Commonest {side} words: ", *words))
    for side, facts in sides.items():
        if facts["lengths"]:
            title = f"{side.title()} sentences by length, up to 60 or more"
            parts.append(chart(title, facts["lengths"], has_bars=True))
    summaries = list(map(ModelSummary.of, about["models"]))
    parts += [tag("h2", "Models"), table(["Model", "Settings", "Result"], summaries)]
    for summary, model in zip(summaries, about["models"], strict=True):
        if model["log_likelihoods"]:
            points = dict(enumerate(model["log_likelihoods"], 1))
            parts.append(chart(f"{summary.name}: log-likelihood", points, has_bars=False))
    write_page(file, Path(about["file"]).name, parts)
