import numpy as np
import pytest

from smtdb._aligning.linking import symmetrise
from smtdb._formats.links import read_links
from smtdb._options import SYMMETRISATIONS
from tests.support import demo_sides


def combined(forward, reverse, method):
    grid = np.zeros(np.max([*forward, *reverse, (0, 0)], axis=0) + 1, np.uint8)
    for bit, links in ((1, forward), (2, reverse)):
        for link in links:
            grid[link] |= bit
    return set(map(tuple, np.argwhere(symmetrise(grid, SYMMETRISATIONS.index(method))).tolist()))


def test_each_heuristic_adds_what_its_definition_says():
    forward = {(0, 0), (1, 0), (4, 4)}
    reverse = {(0, 0), (0, 3)}
    assert combined(forward, reverse, "intersection") == {(0, 0)}
    assert combined(forward, reverse, "grow-diag") == {(0, 0), (1, 0)}
    assert combined(forward, reverse, "grow-diag-final-and") == {(0, 0), (1, 0), (4, 4)}
    assert combined(forward, reverse, "grow-diag-final") == forward | reverse


@pytest.mark.parametrize("model", ["ibm2", "hmm"])
def test_rules_and_symmetrisations_nest(demo, aligned, model):
    db = demo if model == "ibm2" else aligned
    (source, target) = demo_sides()

    def links(**options):  # Wrong partners make the directions disagree.
        pairs = db.align(source[:60], target[1:61], model=model, **options)
        return {(pair.line, *link) for pair in pairs for link in pair.links}

    forward, reverse = (links(direction=way, links="best") for way in ("forward", "reverse"))
    by_method = {method: links(symmetrize=method, links="best") for method in SYMMETRISATIONS}
    assert by_method["intersection"] == forward & reverse < by_method["grow-diag"]
    assert (
        by_method["grow-diag"] <= by_method["grow-diag-final-and"] <= by_method["grow-diag-final"]
    )
    assert by_method["grow-diag-final"] <= by_method["union"] == forward | reverse
    above = links(direction="forward", threshold=0.7)
    assert links(direction="forward", links="both", threshold=0.7) == above & forward < forward
    assert links(threshold=0.8) < links(threshold=0.4) == links(symmetrize="mean", threshold=0.4)


def test_positions_count_written_words_and_offsets_find_them(aligned):
    source = " L'homme  ache\u0300te du pain."
    target = "The man buys bread."
    (words,), (tokens,) = (
        aligned.align([source], [target], positions=p, with_words=True) for p in ("words", "tokens")
    )
    assert {(0, 1), (1, 2), (3, 3)} <= set(words.links) and {(1, 1), (5, 4)} <= set(tokens.links)
    assert [source[w.start : w.end] for w in tokens.source] == [
        "L'",
        "homme",
        "ache\u0300te",
        "du",
        "pain",
        ".",
    ]
    assert [w.text for w in words.source] == source.split()
    assert all(0.5 < confidence <= 1 for confidence in words.confidences)


def test_grow_diag_final_and_matches_moses(data):
    folder = data / "formats/moses"
    files = (
        read_links(folder / name)
        for name in ("fr-en.A3.final.gz", "en-fr.A3.final.gz", "aligned.grow-diag-final-and")
    )
    pairs = list(zip(*files, strict=True))
    assert len(pairs) > 500
    for forward, reverse, moses in pairs:
        assert combined(forward.sure, reverse.swapped().sure, "grow-diag-final-and") == moses.sure
