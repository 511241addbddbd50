"""Translation on real corpora and catalogues."""

import difflib
import random
import re
import subprocess
from copy import deepcopy

import polib

from smtdb import Database, evaluate_translation
from tests.benchmarks.bench import ONE_THREAD, file_size
from tests.benchmarks.harness import COST_COLUMNS
from tests.support import write


def translated(lab, name, source, reference):
    """The scores, and sentences per CPU second, start-up included."""
    cost = lab.smtdb("decode", name, source, *ONE_THREAD)
    tokenize = "none" if source.parent.name == "tok" else "13a"
    found = evaluate_translation(lab.lines(), reference, tokenize=tokenize)
    return found, f"{len(lab.lines()) / cost.cpu:.0f}"


def multi30k(lab, kind, part, source, target):
    return [lab.data / f"multi30k/{kind}/{part}.{language}" for language in (source, target)]


def word_translation(lab):
    lab.compile_kernels("ibm2")

    def row(kind, source):
        test = multi30k(lab, kind, "test2016", source, "en")
        found, speed = translated(lab, f"{kind}-{source}.db", *test)
        return f"{found.bleu:.1f}", speed

    yield ["Multi30k test2016, `ibm2`", "BLEU", "Sentences per CPU s"]
    for kind, source in (("tok", "fr"), ("raw", "fr"), ("tok", "de"), ("raw", "de")):
        train = multi30k(lab, kind, "train", source, "en")
        lab.smtdb("train", f"{kind}-{source}.db", *train, *["--tokenized"] * (kind == "tok"))
        yield [f"{source}-en, {kind}", *row(kind, source)]
    lab.smtdb("lm", "tok-fr.db", "--alpha", "auto")
    yield ["fr-en, tok, add-α", *row("tok", "fr")]


def phrase_translation(lab):
    lab.smtdb("compile")
    costs = ["Sentences per CPU s", "Training CPU s", "Tuning CPU s"]
    yield ["Multi30k test2016, `phrase`", "BLEU untuned", "BLEU tuned", *costs]
    for kind, *pair in map(str.split, ("tok fr en", "tok de en", "tok en de", "raw fr en")):
        name = f"{kind}-{pair[0]}.db"
        test = multi30k(lab, kind, "test2016", *pair)
        options = ["--model", "phrase", *ONE_THREAD, *["--tokenized"] * (kind == "tok")]
        training = lab.smtdb("train", name, *multi30k(lab, kind, "train", *pair), *options)
        untuned = translated(lab, name, *test)[0]
        tuning = lab.smtdb("tune", name, *multi30k(lab, kind, "val", *pair), *ONE_THREAD)
        tuned, speed = translated(lab, name, *test)
        yield [
            f"{'-'.join(pair)}, {kind}",
            *(f"{found.bleu:.1f}" for found in (untuned, tuned)),
            speed,
            *(f"{cost.cpu:.0f}" for cost in (training, tuning)),
        ]


def small_languages(lab):
    """Tuned on the odd lines of dev, and scored on the even ones."""
    lab.smtdb("compile")
    ways = ["Untuned", "Tuned for BLEU", "For chrF"]
    yield ["chrF from Spanish", *ways, "Its length"]
    for code, language in (("bzd", "Bribri"), ("hch", "Wixarika"), ("shp", "Shipibo-Konibo")):
        folder = lab.data / "americas" / code
        scores = []
        dev = [(folder / f"dev.{x}").read_text("utf-8").split("\n")[:-1] for x in ("es", code)]
        tuning, test = (
            [write(lab.folder / f"{half}.{k}", lines[half::2]) for k, lines in enumerate(dev)]
            for half in (0, 1)
        )
        name = f"{code}.db"
        lab.smtdb("train", name, folder / "train.es", folder / f"train.{code}", "--model", "phrase")
        scores.append(translated(lab, name, *test)[0].chrf)
        for metric in ("bleu", "chrf"):
            lab.smtdb("tune", name, *tuning, "--metric", metric)
            scores.append(translated(lab, name, *test)[0].chrf)
        length = len("".join(lab.lines())) / len("".join(dev[1][1::2]))
        yield [language, *(f"{score:.1f}" for score in scores), f"{length:.0%}"]


def news(lab):
    lab.smtdb("compile")
    commentary = sorted((lab.data / "news").glob("*commentary*"), reverse=True)
    dev, test = ([lab.data / f"news/newstest{y}.{x}" for x in ("fr", "en")] for y in (2008, 2009))
    yield ["All Hansards and the commentary, 1GB", *COST_COLUMNS[::2], "Result"]
    lab.smtdb("load", "news.db", *commentary)
    cost = lab.smtdb("train", "news.db", *lab.hansards("all"), "--model", "phrase")
    yield ["`train --model phrase`", *cost.cells()[::2], f"{file_size(lab, 'news.db')} MB"]
    cost = lab.smtdb("tune", "news.db", *dev, "--rounds", 2)
    yield ["`tune --rounds 2` on newstest2008", *cost.cells()[::2], ""]
    cost = lab.smtdb("decode", "news.db", test[0])
    cased, lower = (evaluate_translation(lab.lines(), test[1], lowercase=x) for x in (False, True))
    result = f"BLEU {cased.bleu:.1f} ({lower.bleu:.1f} ignoring case), chrF {cased.chrf:.1f}"
    yield ["`decode` newstest2009", *cost.cells()[::2], result]


def forms(entry):
    return [text for _, text in sorted(entry.msgstr_plural.items())] or [entry.msgstr]


def saved(whole, entries, path):
    catalogue = polib.POFile()
    catalogue.metadata = whole.metadata
    catalogue.extend(entries)
    catalogue.save(path)
    return path


def catalogues(lab):
    """Each quarter of Django's admin catalogue is held out in turn."""
    ways = ["`translate`", "`decode`", "Nearest match"]
    yield ["Django's admin", "Stored, and returned exactly", "Pass `msgfmt --check`", *ways]
    for code, language in (("fr", "French"), ("ru", "Russian"), ("zh_Hans", "Chinese")):
        folder = lab.peers / "catalogues/django/contrib/admin/locale" / code
        whole = polib.pofile(folder / "LC_MESSAGES/django.po")
        entries = whole.translated_entries()
        rows = []
        exact = []
        valid = 0
        count = int(re.search(r"nplurals=(\d+)", whole.metadata["Plural-Forms"])[1])
        for entry in entries:  # The French has a form more than its own header allows.
            entry.msgstr_plural = {k: x for k, x in entry.msgstr_plural.items() if k < count}
        empty = deepcopy(entries)
        for entry in empty:
            entry.msgstr, entry.msgstr_plural = "", dict.fromkeys(entry.msgstr_plural, "")
        for quarter in range(4):
            stored = [entry for k, entry in enumerate(entries) if k % 4 != quarter]
            db = Database(lab.folder / f"{code}{quarter}.db")
            out = lab.folder / "out.po"
            db.train(saved(whole, stored, lab.folder / "memory.po"), model="phrase")
            db.translate(saved(whole, empty, lab.folder / "empty.po"), out)
            valid += not subprocess.call(["msgfmt", "--check", "-o", lab.folder / "mo", out])
            for k, (entry, filled) in enumerate(zip(entries, polib.pofile(out), strict=True)):
                if k % 4 != quarter:
                    exact.append(forms(entry) == forms(filled))
                    continue
                source = entry.msgid_plural or entry.msgid
                near = max(stored, key=lambda x: similarity(entry.msgid, x.msgid))
                texts = forms(filled)[-1], next(db.decode([source])), forms(near)[-1]
                rows.append([" ".join(text.split()) for text in (*texts, forms(entry)[-1])])
        *found, reference = map(list, zip(*rows, strict=True))
        scores = (f"{evaluate_translation(output, reference).chrf:.1f}" for output in found)
        yield [language, f"{sum(exact)} of {len(exact)}", f"{valid} of 4", *scores]


def similarity(one, other):
    return difflib.SequenceMatcher(None, one.lower(), other.lower(), autojunk=False).ratio()


def corrections(lab):
    """In each of 200 pairs of Multi30k, one of ten terms gets a new translation."""
    terms = {
        "chien": ("dog", "hound"),
        "vélo": ("bike|bicycle", "cycle"),
        "chapeau": ("hat", "bonnet"),
        "plage": ("beach", "seashore"),
        "trottoir": ("sidewalk", "pavement"),
        "bâtiment": ("building", "edifice"),
        "foule": ("crowd", "throng"),
        "voiture": ("car", "automobile"),
        "veste": ("jacket", "blazer"),
        "garçon": ("boy", "lad"),
    }
    files = multi30k(lab, "raw", "train", "fr", "en")
    pairs = list(zip(*(file.read_text("utf-8").splitlines() for file in files), strict=True))
    random.Random(0).shuffle(pairs)
    unseen = multi30k(lab, "raw", "test2016", "fr", "en")[0].read_text("utf-8").splitlines()

    def has(word, text):
        return re.search(rf"\b({word})\b", text)

    fixed = {}
    for term, (old, _) in terms.items():
        with_term = [(f, e) for f, e in pairs if has(term, f) and has(old, e) and f not in fixed]
        fixed |= dict(list(dict(with_term).items())[:20])
    for term, (old, new) in terms.items():
        fixed |= {f: re.sub(rf"\b({old})\b", new, e) for f, e in fixed.items() if has(term, f)}
    asked = [(f, new) for f in unseen for term, (_, new) in terms.items() if has(term, f)]
    db = Database(lab.folder / "corrected.db")
    db.train(*files, model="phrase")

    def row(name):
        back = db.translate(list(fixed))
        texts = [f for f, _ in asked]
        counts = [sum(one.target == fixed[one.source] for one in back)]
        for found in ([one.target for one in db.translate(texts)], db.decode(texts)):
            counts.append(sum(bool(has(x, e)) for (_, x), e in zip(asked, found, strict=True)))
        return [name, *counts]

    new = f"Of {len(asked)} new sentences, use the new term"
    yield ["Multi30k fr-en", f"Of {len(fixed)}, come back corrected", new, "With `decode`"]
    yield row("Before")
    db.train(list(fixed), list(fixed.values()), model="phrase", update=True)
    yield row("After `train --update`")
