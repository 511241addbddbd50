"""Commands that look inside a database."""

from typing import Annotated, Any

import smtdb
from smtdb._cli import pages, prompt
from smtdb._cli.app import Html, Model, argument, command, option
from smtdb._cli.tables import print_rows, to_json
from smtdb._cli.terminal import printable
from smtdb._errors import require_choice
from smtdb._report import counted

_HEADINGS = {
    "p_target": "p(target | source)",
    "p_source": "p(source | target)",
    "t": "t(source | target)",
    "q": "q(position)",
    "lm": "p(target | words before)",
}
TextOrJson = Annotated[str, option("text (default) or json.")]


def _printed_as_json(format: str, value: object) -> bool:
    require_choice("--format", format, ("text", "json"))
    if format == "json":
        print(to_json(value, indent=2))
    return format == "json"


@command("sql")
def sql(
    db: "smtdb.Database",
    query: Annotated[str | None, argument("[QUERY]", "One SELECT. Without it, a prompt.")] = None,
    format: Annotated[str, option("table (default), csv or json.")] = "table",
) -> None:
    """Run a read-only query against the views.

    Example: smtdb sql fr-en.duckdb "from t where target = 'dog' order by p desc limit 5"
    """
    if query is None:
        prompt.run(db, format)
    else:
        table = db.sql(query)
        print_rows(table.columns, table, format)


@command("info")
def info(db: "smtdb.Database", format: TextOrJson = "text", html: Html = None) -> None:
    """Describe the corpus and the models.

    Example: smtdb info fr-en.duckdb --html info.html
    """
    about = db.info()
    models = [(_name(m), _listed(m["settings"]), _listed(m["facts"])) for m in about["models"]]
    if html:
        pages.write_info(html, about, models)
    if _printed_as_json(format, about):
        return
    print(f"{printable(about['file'])}: {about['bytes'] / 1e6:,.1f} MB, format {about['format']}")
    print(f"text: {_listed(about['text'])}")
    if any(about["languages"]):
        print(f"languages: {printable(' to '.join(tag or '?' for tag in about['languages']))}")
    for corpus in about["corpora"]:
        size = counted(corpus["lines"], "pair" if corpus["parallel"] else "monolingual line")
        print(f"corpus: {printable(corpus['name'])}, {size}")
    if waiting := about["waiting_corrections"]:
        print(f"waiting for the next load or train: {counted(waiting, 'saved correction')}")
    for side in ("source", "target"):
        print(f"{side}: {about[side]['tokens']:,} tokens, {about[side]['words']:,} different words")
    for (name, settings, facts), model in zip(models, about["models"], strict=True):
        print(f"\n{name}\n  settings: {settings}\n  result: {facts}")
        if model["log_likelihoods"]:
            print(f"  last log-likelihood: {model['log_likelihoods'][-1]:,.2f}")


def _name(model: dict[str, Any]) -> str:
    age = None if model["up_to_date"] else f"(older than {model['older_than']})"
    return " ".join(filter(None, (model["model"], model["direction"], age)))


def _listed(values: dict[str, Any]) -> str:
    shown = {
        k: f"{v:.6g}" if isinstance(v, float) else v for k, v in values.items() if k != "parent"
    }
    items = (
        k.replace("_", " ") + f" {v}" * (v is not True)
        for k, v in shown.items()
        if v is not False and v not in (None, "", [])
    )
    return printable(", ".join(items))


@command("lookup")
def lookup(
    db: "smtdb.Database",
    word: Annotated[str, argument("WORD", "A word or phrase of either language.")],
    model: Model = None,
    format: TextOrJson = "text",
) -> None:
    """Show a word's translations both ways, its phrases, and examples.

    Example: smtdb lookup fr-en.duckdb chien
    """
    entries = db.lookup(word, model=model)
    if _printed_as_json(format, entries):
        return
    for entry in entries:
        count = "" if entry["count"] is None else f", seen {counted(entry['count'], 'time')}"
        print(f"{printable(entry['word'])} ({entry['side']}{count})\n")
        for header, rows in (
            (["translation", "p", "p back", "count"], entry["translations"]),
            (
                ["source phrase", "target phrase", "count", "p(target)", "p(source)"],
                entry["phrases"],
            ),
        ):
            if rows:
                print_rows(header, [list(row.values()) for row in rows])
                print()
        for example in entry["examples"]:
            source, target = (
                _marked(example[s], example[f"{s}_marks"]) for s in ("source", "target")
            )
            print(f"{example['line']:>7}  {source}\n{'':9}{target}\n")


def _marked(text: str, marks: list[list[int]]) -> str:
    for start, end in reversed(marks):
        text = f"{text[:start]}[{text[start:end]}]{text[end:]}"
    return printable(text)


@command("explain")
def explain(
    db: "smtdb.Database",
    sentence: Annotated[str, argument("SENTENCE", "A source sentence, in quotes.")],
    reference: Annotated[str | None, option("A better translation, to see why it lost.")] = None,
    model: Model = None,
    beam: Annotated[int | None, option("Hypotheses kept in each stack.")] = None,
    format: TextOrJson = "text",
    html: Html = None,
) -> None:
    """Show why a sentence gets its translation.

    Example: smtdb explain fr-en.duckdb "Le chat dort." --reference "The cat is asleep."
    """
    about = db.explain(sentence, reference=reference, model=model, beam=beam)
    tables = _explanation_tables(about)
    if html:
        pages.write_explanation(html, about, tables)
    if _printed_as_json(format, about):
        return
    print(printable(about["best"]["text"]))
    for title, header, rows in tables:
        print(f"\n{title}")
        print_rows(header, rows)
    if about["reference"]:
        print(f"\n{printable(about['reference']['reason'])}")


def _segments_table(segments: list[dict[str, Any]]) -> tuple[list[str], list[Any]]:
    names = [name for name in _HEADINGS if any(name in one["probabilities"] for one in segments)]

    def row(source: str, mark: str, one: dict[str, Any]) -> list[Any]:
        known = one["probabilities"]
        return [
            source,
            mark + one["target"],
            *(float(f"{known[n]:.3g}") if n in known else "" for n in names),
        ]

    rows = []
    for one in segments:
        rows += [row(one["source"], "", one), *(row("", "  or ", rival) for rival in one["rivals"])]
    return ["source", "target", *map(_HEADINGS.__getitem__, names)], rows


def _explanation_tables(about: dict[str, Any]) -> list[tuple[str, list[str], list[Any]]]:
    best, wanted = about["best"], (about["reference"] or {}).get("translation")
    shown = [best, wanted] if wanted else [best]
    scores = [
        [
            name,
            about["meanings"][name],
            round(best["features"][name], 3),
            round(weight, 3),
            *(round(weight * t["features"][name], 3) + 0 for t in shown),
        ]
        for name, weight in about["weights"].items()
    ]
    scores.append(["total", "", "", "", *(round(t["score"], 3) for t in shown)])
    rivals = [[t["text"], round(t["score"] - best["score"], 3)] for t in about["runners_up"]]
    tables = [
        ("Which words gave which, and their rivals", *_segments_table(about["segments"])),
        (
            "The score",
            ["feature", "what it measures", "value", "weight", "share", "reference's share"][
                : 4 + len(shown)
            ],
            scores,
        ),
        ("Runners-up", ["translation", "behind by"], [[text, -gap + 0] for text, gap in rivals]),
    ]
    return tables + [
        ("The reference's best derivation", ["source", "target"], t["segments"]) for t in shown[1:]
    ]
