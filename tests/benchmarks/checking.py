"""How well `check` finds mistakes, and how well drafts keep a negation."""

import random
import re
import subprocess
from copy import deepcopy
from typing import NamedTuple

import numpy as np
import polib

from smtdb import Database
from tests.benchmarks.translation import saved


class Language(NamedTuple):
    code: str
    name: str
    negation: str  # A pattern. Only the measurement knows it.
    opposite: tuple[tuple[str, str], ...]  # Replacements that take a negation out.


LANGUAGES = (
    Language(
        "de",
        "German",
        r"(?i)\b(nicht|kein|nie|ohne|weder|un\w{4}|fehlgeschlagen)",
        ((r" nicht\b", ""), (r"\bkein", "ein")),
    ),
    Language(
        "fr",
        "French",
        r"(?i)\b(ne\b|n['’]|pas\b|non\b|aucun|jamais|sans\b|rien\b|impossible|in\w{5})",
        ((r"\b(?:ne |n['’])(.*?) pas\b", r"\1"),),
    ),
    Language("ru", "Russian", r"(?i)\b(не|ни|без)", ((r"\bне ", ""),)),
    Language("zh_Hans", "Chinese", "[不没无未非否勿]", (("[不没未]", ""),)),
)
NEGATED = re.compile(r"(?i)\b(not|no|cannot|never)\b(?![.,:]|$)|n['’]t\b")
PLACEHOLDER = re.compile(r"%\(\w+\)[sd]|%[sd]")
NUMBER = re.compile(r"(?<![\w%({.-])\d+(?![\w)}])", re.ASCII)
FEWEST_WORDS = 4  # Of a source whose translation is cut, padded or exchanged.


class Split(NamedTuple):
    whole: polib.POFile
    memory: list
    held_out: list


def split(paths):
    """Each message counts once, and a third of them is held out."""
    catalogues = [(polib.mofile if path.suffix == ".mo" else polib.pofile)(path) for path in paths]
    entries = {}
    for entry in (entry for catalogue in catalogues for entry in catalogue.translated_entries()):
        entries.setdefault(entry.msgid, entry)
    shuffled = random.Random(0).sample(list(entries.values()), len(entries))
    whole = max(catalogues, key=len)
    return Split(whole, shuffled[len(shuffled) // 3 :], shuffled[: len(shuffled) // 3])


def django_and_wagtail(lab, language):
    pattern = f"**/locale/{language.code}/LC_MESSAGES/*.po"
    folder = lab.peers / "catalogues"
    return split(sorted(path for x in ("django", "wagtail") for path in (folder / x).glob(pattern)))


def plantings(entries, language):
    """For each kind of mistake, the entries that can have it, with it."""
    chance = random.Random(1)
    singular = [entry for entry in entries if not entry.msgid_plural]
    long = [entry for entry in singular if len(entry.msgid.split()) >= FEWEST_WORDS]

    def of_placeholder(text):
        return PLACEHOLDER.sub(chance.choice(["", "%(other)s"]), text, count=1)

    def of_number(text):
        return NUMBER.sub(lambda found: str(int(found[0]) + chance.randint(1, 9)), text, count=1)

    def cut(text):
        units = list(text) if language.code[:2] in ("zh", "ja") else re.findall(r"\S+\s*", text)
        return "".join(units[: max(1, round(len(units) * chance.uniform(0.3, 0.6)))]).rstrip()

    def without_negation(text):
        changed = (re.sub(*replacement, text, count=1) for replacement in language.opposite)
        return next((one for one in changed if one != text), text)

    def spoilt(some, change):
        copies = deepcopy(some)
        for entry in copies:
            entry.msgstr = change(entry.msgstr)
        return [new for new, old in zip(copies, some, strict=True) if new.msgstr != old.msgstr]

    return {
        "Placeholder": spoilt([x for x in singular if PLACEHOLDER.search(x.msgid)], of_placeholder),
        "Number": spoilt([x for x in singular if NUMBER.search(x.msgid)], of_number),
        "Cut": spoilt(long, cut),
        "Padded": spoilt(long, lambda text: f"{text} {chance.choice(long).msgstr}"),
        "Another's": spoilt(long, lambda text: chance.choice(long).msgstr),
        "Negation": spoilt([x for x in singular if NEGATED.search(x.msgid)], without_negation),
    }


def flagged_by_check(db, path):
    """The entries that get an error or a warning. The forms of a plural share its line."""
    return len(
        {
            pair.file_line
            for pair in db.check(path)
            if any(finding.severity != "note" for finding in pair.findings)
        }
    )


def flagged_by_msgfmt(path):
    result = subprocess.run(["msgfmt", "-c", "-o", "-", path], capture_output=True)
    return len(set(re.findall(rb"\.po:(\d+): (?!warning|nplurals|\.\.\.but)", result.stderr)))


def flagged_by_pofilter(lab, path, language):
    out = path.with_name("flagged.po")
    out.unlink(missing_ok=True)
    options = f"--language={language.code[:2]}", "--progress=none"
    subprocess.run([lab.peers / "bin/pofilter", *options, path, out], check=True)
    return len(polib.pofile(out)) if out.exists() else 0


def planted_mistakes(lab):
    kinds = plantings([], LANGUAGES[0])
    yield ["Entries that are flagged, %", "Untouched", *kinds]
    for language in LANGUAGES:
        whole, memory, held_out = django_and_wagtail(lab, language)
        db = Database(lab.folder / f"{language.code}.db")
        db.train(saved(whole, memory, lab.folder / "memory.po"), model="hmm")
        sets = [held_out, *plantings(held_out, language).values()]
        paths = [saved(whole, some, lab.folder / f"{k}.po") for k, some in enumerate(sets)]
        yield [f"**{language.name}**, entries", *(f"{len(some):,}" for some in sets)]
        for tool, counts in {
            "`check`": [flagged_by_check(db, path) for path in paths],
            "`msgfmt -c`": [flagged_by_msgfmt(path) for path in paths],
            "pofilter": [flagged_by_pofilter(lab, path, language) for path in paths],
        }.items():
            shares = (100 * count / len(some) for count, some in zip(counts, sets, strict=True))
            yield [tool, *(f"{share:.1f}" for share in shares)]


def negated_drafts(lab):
    """Only strings count whose real translation has a negation too."""
    yield ["Held-out strings with a negation", "Strings", "Drafts that are negated, %"]
    for language in LANGUAGES:
        whole, memory, held_out = django_and_wagtail(lab, language)
        db = Database(lab.folder / f"{language.code}.db")
        db.train(saved(whole, memory, lab.folder / "memory.po"), model="phrase")
        sources = [
            " ".join(entry.msgid.split())
            for entry in held_out
            if NEGATED.search(entry.msgid) and re.search(language.negation, entry.msgstr)
        ]
        kept = [bool(re.search(language.negation, draft.target)) for draft in db.translate(sources)]
        yield [language.name, len(sources), f"{100 * np.mean(kept):.1f}"]


def judged_rows(path):
    """The sources, the translations, people's scores and the system's own."""
    rows = [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines()]
    return zip(*rows, strict=True)


def judged_quality(lab):
    yield ["Pearson with people's scores", "`quality`", "The system's own confidence"]
    for code, name in (("et", "Estonian"), ("ne", "Nepali")):
        folder = lab.data / f"judged/{code}-en"
        db = Database(lab.folder / code)
        db.train(folder / "memory.tsv", model="hmm")
        source, target, scores, confidences = judged_rows(folder / "test.tsv")
        qualities = [pair.quality for pair in db.check(source, target)]
        people = np.array(scores, float)
        both = qualities, np.array(confidences, float)
        yield [name, *(f"{np.corrcoef(people, values)[0, 1]:.3f}" for values in both)]
