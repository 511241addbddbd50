import random

import pytest

from smtdb import Database

NOUNS = {
    **{"image": "Bild", "document": "Dokument", "field": "Feld", "form": "Formular"},
    **{"account": "Konto", "window": "Fenster", "word": "Wort", "book": "Buch"},
    **{"picture": "Foto", "device": "Gerät", "archive": "Archiv", "topic": "Thema"},
}
CHINESE_NOUNS = dict(zip(NOUNS, "图文栏表户窗词书片机档题", strict=True))
VERBS = {
    **{"delete": "löschen", "save": "speichern", "print": "drucken", "open": "öffnen"},
    **{"move": "verschieben", "share": "teilen", "change": "ändern", "check": "prüfen"},
}
STATES = {"empty": "leer", "ready": "fertig", "hidden": "verborgen", "valid": "gültig"}
TIMES = {"": "", " today": " heute", " later": " später", " again": " wieder", " here": " hier"}


def sentence(chance):
    """As in real German, the translation of "not" is far from that of "can"."""
    noun, name = chance.choice(list(NOUNS.items()))
    verb, doing = chance.choice(list(VERBS.items()))
    state, being = chance.choice(list(STATES.items()))
    time, when = chance.choice(list(TIMES.items()))
    plain = [
        (f"You can {verb} this {noun}{time}.", f"Sie können dieses {name}{when} {doing}."),
        (f"We must {verb} your {noun}{time}.", f"Wir müssen Ihr {name}{when} {doing}."),
        (f"The {noun} is {state}{time}.", f"Das {name} ist{when} {being}."),
        (f"{verb.title()} this {noun}", f"Dieses {name} {doing}"),
    ]
    negated = [
        (f"You cannot {verb} this {noun}{time}.", f"Sie können dieses {name}{when} nicht {doing}."),
        (f"We must not {verb} your {noun}.", f"Wir müssen Ihr {name} nicht {doing}."),
        (f"The {noun} is not {state}{time}.", f"Das {name} ist{when} nicht {being}."),
    ]
    return chance.choice(negated if chance.random() < 0.14 else plain)


def corpus(size=900):
    """None has both "cannot delete" and "image", which are left for the tests."""
    chance = random.Random(0)
    pairs = (sentence(chance) for _ in range(size))
    return [pair for pair in dict.fromkeys(pairs) if "cannot delete this image" not in pair[0]]


@pytest.fixture(scope="session")
def german(tmp_path_factory):
    """Tests must not change it."""
    with Database(tmp_path_factory.mktemp("german") / "en-de.duckdb") as db:
        db.train(corpus(), model="phrase", languages="en,de")
        yield db


def findings(db, source, target, **options):
    """Those that are errors or warnings."""
    (pair,) = db.check([source], [target], **options)
    return [finding for finding in pair.findings if finding.severity != "note"]


def kinds(db, source, target, **options):
    return [finding.kind for finding in findings(db, source, target, **options)]
