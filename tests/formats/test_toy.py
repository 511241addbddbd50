"""A new format needs one module and one entry. docs/architecture.md shows this one."""

import re

import pytest

from smtdb import SmtError
from smtdb._formats import registry
from smtdb._formats.registry import Entry, Use
from tests.support import ROOT, demo_sides, in_process, write

TOY = Entry("a toy catalogue", "toy", "tests.formats.toy:Toy", (Use.PAIRS, Use.DOCUMENT), ("toy",))


def test_a_toy_format_loads_translates_and_filters(db, tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "ENTRIES", [*registry.ENTRIES, TOY])
    entries = [f"{french} => {english}" for french, english in zip(*demo_sides(), strict=True)]
    db.train(write(tmp_path / "all.toy", ["# A remark.", *entries]), model="phrase")
    assert db.info()["pairs"] == len(entries)

    new = write(tmp_path / "new.toy", ["Le chat dort. => ", "Oui => Mine", "Le chien lit. => "])
    db.translate(new, done := tmp_path / "done.toy")
    assert done.read_text() == (
        "Le chat dort. => The cat sleeps.\nOui => Mine\nLe chien lit. => ?The dog reads.\n"
    )
    done.write_text(done.read_text().replace("?The dog", "A dog"))
    with pytest.raises(SmtError, match="may hold people's work"):
        db.translate(new, done)

    mixed = write(tmp_path / "mixed.toy", ["# A remark.", entries[0], "Le chat => Le chat"])
    assert in_process("filter", db.path, mixed) == f"# A remark.\n{entries[0]}\n"


def test_the_manual_shows_that_module():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    (shown,) = re.findall(r"(?s)```python\n(class Toy.*?)```", page)
    assert shown in (ROOT / "tests/formats/toy.py").read_text(encoding="utf-8")
