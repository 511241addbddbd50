"""The three rules, for every entry of the registry, on seeded files.

1. Unchanged means the same bytes.
2. What we write is read back before it is published.
3. The format's own tool accepts it.
"""

import codecs
import random

import pytest

from smtdb import SmtError
from smtdb._formats import registry
from smtdb._formats.base import can
from smtdb._formats.registry import Use
from tests.formats import driving, samples
from tests.formats.driving import GENTLE, HOSTILE, Scrambler

SEEDS = range(8)


def each(*uses):
    return pytest.mark.parametrize("entry", registry.having(*uses), ids=lambda entry: entry.title)


@pytest.fixture
def sample(tmp_path):
    def write(entry, seed, size=12, saved=lambda content: content):
        path = tmp_path / f"sample.{samples.BY_TITLE[entry.title].ending}"
        content = samples.made(entry, random.Random(seed), size)
        path.write_bytes(content if entry.magic else saved(content))
        return path

    return write


SAVED = {
    "as made": lambda content: content,
    "windows": lambda content: codecs.BOM_UTF8 + content.replace(b"\n", b"\r\n"),
    "mixed line ends": lambda content: content.replace(b"\n", b"\r\n", 3),
    "no last line end": lambda content: content.rstrip(),
    "utf-16": lambda content: content.decode().encode("utf-16"),
}


def test_every_entry_has_a_sample_and_each_that_is_written_has_a_check():
    assert {entry.title for entry in registry.ENTRIES} == set(samples.BY_TITLE)
    for entry in registry.having(Use.DOCUMENT, Use.PAIRS):
        is_written = Use.DOCUMENT in entry.uses or entry.format.has_places
        assert samples.BY_TITLE[entry.title].check or not is_written


@each(Use.DOCUMENT)
@pytest.mark.parametrize("how", SAVED)
def test_a_document_in_which_nothing_changes_has_the_same_bytes(sample, entry, how):
    for seed in SEEDS:
        path = sample(entry, seed, saved=SAVED[how])
        assert driving.filled(path, None)[0] == path.read_bytes()


@each(Use.DOCUMENT)
def test_so_has_one_whose_translations_are_its_sources(sample, entry):
    if entry.format.has_keys:  # These gain targets, or plural forms.
        return
    for seed in SEEDS:
        path = sample(entry, seed)
        content, filled, of = driving.filled(path, Scrambler())
        assert content == path.read_bytes() and filled == of > 0


@each(Use.PAIRS)
@pytest.mark.parametrize("how", SAVED)
def test_a_corpus_of_which_all_is_kept_has_the_same_bytes(sample, entry, how):
    for seed in SEEDS[:2]:
        path = sample(entry, seed, saved=SAVED[how])
        if entry.format.has_places or entry.magic:
            assert driving.selected(path, lambda number: True) == path.read_bytes()
        else:
            with pytest.raises(SmtError, match="is a name for XML|cannot write these pairs"):
                driving.selected(path, lambda number: True)


@each(Use.LABELS)
def test_labels_that_keep_their_places_have_the_same_bytes(sample, entry):
    for seed in SEEDS:
        path = sample(entry, seed)
        assert driving.labelled(path, None)[0] == path.read_bytes()


@each(Use.LABELS)
def test_labels_are_read_back_from_another_text(sample, entry):
    for seed in SEEDS:
        path = sample(entry, seed)
        content, labels = driving.labelled(path, None, str.swapcase)
        path.write_bytes(content)
        assert driving.labelled(path, entry.name)[1] == labels and b"tHE" in content


@each(Use.SENTENCES)
def test_sentences_read_alike_however_they_are_saved(sample, entry):
    found = [driving.sentences(sample(entry, 0, saved=saved), None) for saved in SAVED.values()]
    found = [[line for line in lines if line] for lines in found]
    assert found[1:] == found[:-1] and len(found[0]) >= 12


@each(Use.DOCUMENT)
@pytest.mark.parametrize("seed", SEEDS)
def test_every_text_is_filled_and_the_format_s_tool_accepts_the_file(sample, entry, seed):
    path = sample(entry, seed, saved=SAVED["windows" if seed == 1 else "as made"])
    content, filled, of = driving.filled(path, Scrambler(random.Random(seed), GENTLE))
    assert filled == of > 0 and b"mot" in driving.unpacked(content)
    samples.BY_TITLE[entry.title].check(
        path.read_bytes().removeprefix(codecs.BOM_UTF8), content.removeprefix(codecs.BOM_UTF8)
    )


@each(Use.DOCUMENT)
@pytest.mark.parametrize("seed", SEEDS)
def test_no_translation_can_break_the_file(sample, entry, seed):
    path = sample(entry, seed, size=30)
    content, filled, _ = driving.filled(path, Scrambler(random.Random(seed), HOSTILE))
    assert filled > 0
    samples.BY_TITLE[entry.title].check(path.read_bytes(), content)


@each(Use.DOCUMENT)
def test_a_fault_in_a_writer_costs_one_draft(sample, entry, monkeypatch):
    edits = entry.format.edits
    spoilt = []

    def faulty(self, fillings):
        spoilt.append(fillings[len(fillings) // 2])
        spoilt_edits = list(edits(self, spoilt[:1])) if spoilt[0] in fillings else []
        for edit in edits(self, fillings):
            is_spoilt = edit in spoilt_edits and "mot" in edit.text
            yield edit._replace(text=f'{edit.text}\n\n"<p>\n\n# x') if is_spoilt else edit

    path = sample(entry, 2)
    monkeypatch.setattr(entry.format, "edits", faulty)
    content, filled, of = driving.filled(path, Scrambler(random.Random(0), GENTLE))
    assert filled == of - 1 and b"# x" not in driving.unpacked(content)
    samples.BY_TITLE[entry.title].check(path.read_bytes(), content)


@each(Use.PAIRS)
@pytest.mark.parametrize("seed", SEEDS[:4])
def test_the_pairs_that_are_kept_and_the_others_read_back(sample, entry, seed):
    path = sample(entry, seed, size=30, saved=list(SAVED.values())[seed])
    source = path.read_bytes()
    pairs = driving.read(path)
    dropped = set(random.Random(seed).sample(pairs, 3))
    can_select = entry.format.has_places and (not entry.magic or can(entry.format, "select"))
    output = path.with_stem("kept") if can_select else path.with_name("kept.tsv")
    for is_rejected in (True, False):
        content = driving.selected(
            path, lambda k: pairs[k - 1] not in dropped, str(output), is_rejected
        )
        output.write_bytes(content)
        columns = {"source_column": "1", "target_column": "2"} if entry == registry.PIPES else {}
        assert driving.read(output, **columns) == [
            x for x in pairs if (x in dropped) == is_rejected
        ]
    if can_select:
        samples.BY_TITLE[entry.title].check(
            source.removeprefix(codecs.BOM_UTF8), content.removeprefix(codecs.BOM_UTF8)
        )


@each(Use.PAIRS)
def test_a_new_file_has_the_format_of_its_name_or_is_refused(sample, entry, tmp_path):
    path = sample(registry.PIPES, 0)
    output = tmp_path / f"new.{samples.BY_TITLE[entry.title].ending}"
    if can(entry.format, "create"):
        output.write_bytes(driving.selected(path, lambda number: True, str(output)))
        assert driving.read(output, format=entry.name) == driving.read(path)
    elif entry.endings:
        with pytest.raises(SmtError, match="cannot write these pairs as"):
            driving.selected(path, lambda number: True, str(output))
