"""Run one peer on one pair of files. This script runs in the peers' own environment.

    python peer.py NAME SOURCE TARGET OUTPUT

Aligners write source-target links to OUTPUT; those with one direction model p(source | target).
"""

import sys
from pathlib import Path


def sentences(path):
    with open(path, encoding="utf-8", newline="\n") as file:
        return [line.lower().split() for line in file]


def write_links(path, alignments):
    lines = (" ".join(f"{i}-{j}" for i, j in links) + "\n" for links in alignments)
    Path(path).write_text("".join(lines))


def fast_align(source, target, output):
    """The library trains both directions, and writes no links while doing so."""
    import systran_align

    joined = Path(output + ".txt")
    pairs = zip(sentences(source), sentences(target), strict=True)
    joined.write_text(
        "".join(f"{' '.join(e)} ||| {' '.join(f)}\n" for f, e in pairs if f and e), "utf-8"
    )
    systran_align.generate_alignment_probabilities(
        str(joined),
        output + ".forward",
        output + ".backward",
        favor_diagonal=True,
        optimize_tension=True,
        variational_bayes=True,
    )


def fast_align_links(source, target, output):
    """Symmetrised links from the tables that fast_align() left. Not part of its time."""
    import systran_align

    aligner = systran_align.Aligner(output + ".forward", output + ".backward")
    pairs = zip(sentences(source), sentences(target), strict=True)
    write_links(output, ([(i, j) for j, i in aligner.align(e, f)["alignments"]] for f, e in pairs))


def eflomal(source, target, output, priors=None):
    """The intersection of its two directions."""
    from eflomal import Aligner

    Aligner().align(
        [" ".join(words) for words in sentences(source)],
        [" ".join(words) for words in sentences(target)],
        links_filename_fwd=output + ".forward",
        links_filename_rev=output + ".reverse",
        priors_input=priors and Path(priors).read_text("utf-8").splitlines(),
    )
    one, other = (Path(output + end).read_text().splitlines() for end in (".forward", ".reverse"))
    both = (set(a.split()) & set(b.split()) for a, b in zip(one, other, strict=True))
    write_links(output, ([link.split("-") for link in sorted(links)] for links in both))


def thot(source, target, output, last):
    """Five iterations of each model up to `last`. Only the last 200 pairs are aligned."""
    import thot.alignment as models

    pairs = list(zip(sentences(source), sentences(target), strict=True))
    model = models.Ibm1AlignmentModel()
    for f, e in pairs:
        if 0 < len(f) <= 100 and 0 < len(e) <= 100:
            model.add_sentence_pair(e, f)
    later = {
        "ibm2": [models.Ibm2AlignmentModel],
        "ibm4": [models.HmmAlignmentModel, models.Ibm3AlignmentModel, models.Ibm4AlignmentModel],
    }
    for kind in [None, *later[last]]:
        model = kind(model) if kind else model
        if kind is models.Ibm2AlignmentModel:
            model.compact_alignment_table = False
        model.start_training()
        for _ in range(5):
            model.train()
        model.end_training()
    best = (model.get_best_alignment(e, f)[1].to_numpy() for f, e in pairs[-200:])
    write_links(output, (zip(*grid.T.nonzero(), strict=True) for grid in best))


def simalign(source, target, output, model):
    from simalign import SentenceAligner

    aligner = SentenceAligner(model, token_type="bpe", matching_methods="ai")
    texts = (Path(path).read_text("utf-8").split("\n")[:-1] for path in (source, target))
    found = [aligner.get_word_aligns(f.split(), e.split()) for f, e in zip(*texts, strict=True)]
    for method in ("inter", "itermax"):
        write_links(f"{output}.{method}", (links[method] for links in found))


if __name__ == "__main__":
    name, *files = sys.argv[1:]
    if name.startswith("thot-"):
        thot(*files, last=name.removeprefix("thot-"))
    else:
        globals()[name.replace("-", "_")](*files)
