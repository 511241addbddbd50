"""The first and third rules, on files that other people wrote."""

import importlib.util
import random
import shutil
from pathlib import Path

import polib
import pytest
from lxml import etree

from tests.formats import driving, samples, tools
from tests.formats.driving import GENTLE, Scrambler

DJANGO_LANGUAGES = ["ar", "de", "fr", "he", "ja", "pl", "pt_BR", "ru", "sr_Latn", "zh_Hans"]


@pytest.fixture
def copied(tmp_path):
    return lambda path: Path(shutil.copy(path, tmp_path))


def scrambled(path):
    content, filled, of = driving.filled(path, Scrambler(random.Random(0), GENTLE))
    assert filled == of
    return content


def without_targets(content):
    root = etree.fromstring(content)
    for target in root.xpath("//*[local-name() = 'target' and local-name(..) != 'alt-trans']"):
        target.getparent().remove(target)
    return etree.tostring(root, encoding="utf-8")


@pytest.mark.parametrize("language", DJANGO_LANGUAGES)
def test_django_s_catalogues_come_back_and_compile_when_filled(copied, language):
    django = Path(importlib.util.find_spec("django").origin).parent
    paths = sorted(django.rglob(f"locale/{language}/LC_MESSAGES/*.po"))
    assert len(paths) > 10
    for path in map(copied, paths):
        assert driving.filled(path, None)[0] == path.read_bytes()
        catalogue = polib.pofile(path)
        for entry in catalogue:
            entry.msgstr = ""
            entry.msgstr_plural = dict.fromkeys(entry.msgstr_plural, "")
        catalogue.save()
        content = scrambled(path)
        tools.msgfmt(content)
        filled = polib.pofile(content.decode())
        assert len(filled.fuzzy_entries()) == len(catalogue.untranslated_entries()) > 0


@pytest.mark.parametrize(
    "pattern",
    ["formats/*.po", "formats/xliff/*", "formats/squad-en.json", "documents/guides/*/*.md"],
)
def test_real_documents_come_back(data, copied, pattern):
    paths = sorted(data.glob(pattern))
    assert paths
    for path in map(copied, paths):
        assert driving.filled(path, None)[0] == path.read_bytes()


@pytest.mark.parametrize("pattern", ["*.tmx", "*.po", "xliff/*", "*.jsonl", "tatoeba-hin.txt"])
def test_real_corpora_come_back(data, copied, pattern):
    paths = sorted(data.glob(f"formats/{pattern}"))
    assert paths
    for path in map(copied, paths):
        assert driving.selected(path, lambda number: True) == path.read_bytes()


@pytest.mark.parametrize(
    ("pattern", "title"),
    [
        ("formats/xliff/*", "XLIFF"),
        ("documents/guides/*/*.md", "Markdown"),
    ],
)
def test_real_documents_pass_their_tools_when_filled(data, copied, pattern, title):
    paths = sorted(data.glob(pattern))
    assert paths
    for path in map(copied, paths):
        if title == "XLIFF":
            path.write_bytes(without_targets(path.read_bytes()))
        content = scrambled(path)
        assert b"mot" in content
        samples.BY_TITLE[title].check(path.read_bytes(), content)
