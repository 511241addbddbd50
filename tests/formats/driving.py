"""Take a file through each use of its format, with stand-ins for the models."""

import io
import re
import zipfile
from pathlib import Path

from smtdb._formats import documents, opening
from smtdb._formats.base import Target
from smtdb._formats.registry import Use
from smtdb._formats.segment import Placement, State, edited
from smtdb._formats.selecting import Chosen, Selection
from smtdb._formats.sources import Source
from smtdb._formats.wanted import Wanted
from smtdb._jobs.translate.filling import Filler
from smtdb._text.spans import Finder
from smtdb._types import Translated

LANGUAGES = ("en", "fr")
GENTLE = ["chat", "l'", "é", "猫", '"', "&", "«", "!"]
HOSTILE = [*GENTLE, *"%{}<>*_`[]|#\\~$\n\t\x01", "- ", "%s", "{x}", "</p>", "]]>", "-->", "\n\n"]


class Scrambler:
    """A translator that changes every word, may move the spans, and adds some of these signs."""

    finder = Finder()
    languages = LANGUAGES
    least_quality = 0

    def __init__(self, rng=None, signs=()):
        self._rng = rng
        self._signs = signs

    def exact(self, units):
        return {}

    def checked(self, segments):
        return None

    def decoded(self, units):
        return [
            Translated(
                x.line, x.id, x.text, self._changed(x.text), "decoded", True, reasons=["decoded"]
            )
            for x in units
        ]

    translated = decoded

    def _changed(self, text):
        if self._rng is None:
            return text
        parts = []
        done = 0
        for span in [*self.finder.spans(text), None]:
            plain = text[done : span.start if span else None]
            parts.append(re.sub(r"[^\W\d_]+", self._word, plain) + (span.text if span else ""))
            done = span.end if span else done
        if self._signs is HOSTILE and self._rng.random() < 0.2:
            self._rng.shuffle(parts)
        return "".join(parts)

    def _word(self, word):
        sign = self._rng.choice(self._signs) if self._rng.random() < 0.3 else ""
        return self._rng.choice([f"{sign}mot", f"mot{sign}"])


def filled(path, translator, format=None):
    """The bytes written, and how many segments were filled, of how many."""
    wanted = Wanted(languages=LANGUAGES, fills=True, copy=Path(f"{path}.copy"))
    document = documents.held(documents.read(path, {"format": format}, wanted, 10**10), wanted)
    lacking = [x for x in document.segments if "" in x.translations and x.state != State.LOCKED]
    lacking = [segment for segment in lacking if segment.text and translator]
    fillings = [one.filling for one in Filler(translator).filled(lacking)] if lacking else []
    fillings = document.sound(list(filter(None, fillings)))
    document.write(edited(document.text, document.filled(fillings)), output := io.BytesIO())
    return output.getvalue(), len(fillings), len(lacking)


def unpacked(content):
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return content
    return zipfile.ZipFile(io.BytesIO(content)).read("word/document.xml")


def read(path, **options):
    source = Source(path, None, options, Wanted.of(options))
    return [
        pair for batch in source.batches() for pair in zip(batch.source, batch.target, strict=True)
    ]


def selected(path, keeps, name=None, is_rejected=False, **options):
    """The bytes written, if `keeps` says of each pair's number whether it is kept."""
    source = Source(path, None, options, Wanted(copy=Path(f"{path}.copy")))
    chosen = []
    for batch in source.batches():
        keep = [keeps(batch.first_line + row) for row in range(len(batch.source))]
        chosen.append(Chosen(batch, keep, [() if kept else ("copy",) for kept in keep]))
    output = io.BytesIO()
    Selection(source, lambda: iter(chosen), LANGUAGES).write(name or str(path), output, is_rejected)
    return output.getvalue()


def labelled(path, format, change=lambda text: text):
    """Each sentence's labels, carried to the same places in its text, or in a change of that."""
    with opening.opened(path, [Use.LABELS], {"format": format}, Wanted()) as found:
        labels = found.format(Wanted())
        segments = list(labels.segments())
    texts = []
    for segment in map(labels.settled, segments):
        places = [Placement(label.start, label.end, 1.0) for label in segment.labels]
        target = Target(change(segment.text), str.split, range(len(segment.text.split())))
        texts.append(labels.labelled(segment, target, places) + "\n")
    return "".join(texts).encode(), [segment.labels for segment in segments]


def sentences(path, format):
    batches = Source(path, None, {"format": format}, Wanted(side=0)).one_side()
    return [line for batch in batches for line in batch.target]
