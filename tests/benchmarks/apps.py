"""Fill real apps' files, from which a quarter of the translations have been taken."""

import json
import re
import shutil
from difflib import SequenceMatcher
from typing import NamedTuple

from smtdb import Database, evaluate_translation
from smtdb._text.syntaxes.fluent import FLUENT as FLUENT_TEXT
from tests.formats import platform_tools


def without_matches(pattern):
    def removed(text):
        entries = list(re.finditer(pattern, text))
        for entry in reversed(entries[3::4]):
            text = text[: entry.start()] + text[entry.end() :]
        return text

    return removed


def without_units(language):
    def removed(text):
        catalogue = json.loads(text)
        for entry in list(catalogue["strings"].values())[3::4]:
            del entry["localizations"][language]
        return json.dumps(catalogue, indent=2, separators=(",", " : "), ensure_ascii=False)

    return removed


class Project(NamedTuple):
    folder: str
    language: str
    file: str
    removed: object
    tool: object


ANDROID = without_matches(r'(?s) *<(string|plurals) name="[^"]*"[^>]*>.*?</\1>\n')
JSON = without_matches(r'(?m)^ +"[^"]*": ".+",\n')
APPLE = without_matches(r'(?m)^".*";\n')
FLUENT = without_matches(r"(?m)^[\w-]+ *=.*\n(?: +.*\n)*")
JAVA = without_matches(r"(?m)^[\w.]+=.*\n")
RAILS = without_matches(
    r"(?m)^( +)(?!one|few|many|other)\w+: .+\n|^( +)\w+:\n(?:\2  (?:one|few|many|other): .*\n)+"
)
PROJECTS = [
    Project("android", "de", "values-de/strings.xml", ANDROID, platform_tools.android),
    Project("android", "pl", "values-pl/strings.xml", ANDROID, platform_tools.android),
    Project("android", "zh-TW", "values-zh-rTW/strings.xml", ANDROID, platform_tools.android),
    Project("json", "de", "de-DE.json", JSON, json.loads),
    Project("json", "pt-BR", "pt-BR.json", JSON, json.loads),
    Project("rails", "de", "de.yml", RAILS, platform_tools.rails),
    Project("rails", "pl", "pl.yml", RAILS, platform_tools.rails),
    Project("apple", "de", "de.lproj/Localizable.strings", APPLE, platform_tools.apple),
    Project("apple", "pl", "pl.lproj/Localizable.strings", APPLE, platform_tools.apple),
    Project("xcode", "de", "Main.xcstrings", without_units("de"), json.loads),
    Project("xcode", "cs", "Main.xcstrings", without_units("cs"), json.loads),
    Project("fluent", "de", "de/viewer.ftl", FLUENT, platform_tools.fluent),
    Project("fluent", "pl", "pl/viewer.ftl", FLUENT, platform_tools.fluent),
    Project("java", "de", "messages_de.properties", JAVA, platform_tools.java),
    Project("java", "ru", "messages_ru.properties", JAVA, platform_tools.java),
]


def changed_lines(before, after):
    """A line of JSON may gain a comma, and an empty translation is filled."""
    old, new = ([line.rstrip(b",") for line in text.split(b"\n")] for text in (before, after))
    steps = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    gone = (line for how, first, end, *_ in steps if how != "equal" for line in old[first:end])
    return [line for line in gone if not line.endswith(b'""')]


def key_of(id, source):
    """The database has a message on one line, and of Fluent's choice only the default."""
    return id, *(FLUENT_TEXT.plain(source) if "->" in source else source).split()


def translations(lab, folder, language, name):
    db = Database(lab.folder / name)
    db.load(folder, languages=f"en,{language}")
    return {
        key_of(id, source): target
        for id, source, target in db.sql("select id, source, target from sentences")
    }


def writable_copy(folder, copy):
    shutil.copytree(folder, copy)
    for path in [copy, *copy.rglob("*")]:
        path.chmod(0o755)
    return copy


def apps(lab):
    yield [
        "App",
        "Language",
        "Pairs removed",
        "Filled",
        "Lines changed",
        "Wrong placeholders",
        "chrF",
    ]
    for number, project in enumerate(PROJECTS):
        folder = writable_copy(lab.data / "apps" / project.folder, lab.folder / f"app{number}")
        file = folder / project.file
        whole = translations(lab, folder, project.language, f"whole{number}")
        file.write_bytes(project.removed(file.read_bytes().decode()).encode())
        before = file.read_bytes()
        removed = whole.keys() - translations(lab, folder, project.language, f"rest{number}")
        db = Database(lab.folder / f"app{number}.db")
        db.train(folder, model="phrase", languages=f"en,{project.language}")
        db.translate(folder, folder)
        project.tool(file.read_bytes())
        checked = list(db.check(folder))
        drafts = {key_of(pair.id, pair.source): pair for pair in checked}
        filled = sorted(key for key in removed if key in drafts)
        wrong = sum(
            finding.kind == "placeholders" for key in filled for finding in drafts[key].findings
        )
        score = evaluate_translation(
            [drafts[key].target for key in filled], [whole[key] for key in filled]
        )
        changed = changed_lines(before, file.read_bytes())
        counts = (len(removed), len(filled), len(changed), wrong)
        yield [f"`{project.folder}`", project.language, *map(str, counts), f"{score.chrf:.1f}"]
