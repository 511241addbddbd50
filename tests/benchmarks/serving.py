"""The server under load, and its page on real gold links."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from shutil import copy

from playwright.sync_api import expect

from smtdb import Database
from tests.serve.serving import browser, enter_links, serving
from tests.support import contents, write

CLIENTS = 16
SECONDS = 300
WAITING = 10_000


def timed(function, *arguments, **named):
    began = time.perf_counter()
    return function(*arguments, **named), 1000 * (time.perf_counter() - began)


def server_load(lab):
    """An answer is right if the old model or the new gives it; and once training has ended, only
    if the new one does."""
    raw = lab.data / "multi30k/raw"
    db = Database(lab.folder / "served.db")
    lab.smtdb("train", db.path, raw / "train.fr", raw / "train.en", "--model", "phrase")
    texts = (raw / "test2016.fr").read_text("utf-8").splitlines()
    old = list(map(str, db.translate(texts)))
    ended = []
    yield ["Multi30k fr-en, 1GB", "Requests", "Median ms", "99th centile", "Wrong", "Peak MB"]

    def row(name, times, wrong):
        status = Path(f"/proc/{server.process.pid}/status").read_text()
        peak = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
        middle = statistics.median(times)
        worst = statistics.quantiles(times, n=100)[-1]
        return [name, f"{len(times):,}", f"{middle:.1f}", f"{worst:.0f}", wrong, f"{peak:.0f}"]

    def client(k):
        found = []
        while time.monotonic() < began + SECONDS:
            k = (k + 37) % len(texts)
            is_late = bool(ended)
            found.append((k, is_late, *timed(server.translate, texts[k])))
        return found

    with serving(db.path) as server, ThreadPoolExecutor(CLIENTS) as pool:
        answers, times = zip(*(timed(server.translate, text) for text in texts), strict=True)
        yield row("One client", times, sum(map(str.__ne__, answers, old)))
        began = time.monotonic()
        clients = pool.map(client, range(CLIENTS))
        time.sleep(SECONDS / 4)
        lab.smtdb("train", db.path, raw / "val.fr", raw / "val.en", "--model", "phrase")
        ended.append(True)
        found = [one for requests in clients for one in requests]
        new = list(map(str, db.translate(texts)))
        assert new != old and any(is_late for _, is_late, *_ in found)
        wrong = sum(x != new[k] and (is_late or x != old[k]) for k, is_late, x, _ in found)
        name = f"{CLIENTS} clients for {SECONDS} s, through a retraining"
        yield row(name, [one[-1] for one in found], wrong)
        pair = {"s": "saved", "source": "fr", "target": "en"}
        times = [timed(server.post, "/suggest", q=text, **pair)[1] for text in texts]
        yield row("`/suggest`", times, sum(server.translate(text) != "saved" for text in texts))


def waiting_corrections(lab):
    """Each round saves a translation, and then translates that sentence and a new one."""
    raw = lab.data / "multi30k/raw"
    db = Database(lab.folder / "corrected.db")
    lab.smtdb("train", db.path, raw / "train.fr", raw / "train.en", "--model", "phrase")
    texts = list(dict.fromkeys((raw / "test2016.fr").read_text("utf-8").splitlines()))
    loaded = list(db.sql(f"select source, target from sentences limit {WAITING}"))
    yield ["Multi30k fr-en", "Save, and translate it: median ms", "A new sentence", "Wrong"]

    def save_and_translate(text):
        server.post("/suggest", q=text, s="saved", source="fr", target="en")
        return server.translate(text)

    def row(name, saved, new):
        answers = []
        saving = []
        decoding = []
        for one, other in zip(saved, new, strict=True):
            answer, milliseconds = timed(save_and_translate, one)
            answers.append(answer)
            saving.append(milliseconds)
            decoding.append(timed(server.translate, other)[1])
        medians = [f"{statistics.median(times):.1f}" for times in (saving, decoding)]
        return [name, *medians, len(answers) - answers.count("saved")]

    with serving(db.path) as server:
        yield row("No corrections waiting", texts[:200], texts[200:400])
        for source, target in loaded:
            db.remember(f"Hier, {source}", f"Yesterday, {target}")
        yield row(f"{WAITING:,} waiting", texts[400:600], texts[600:800])


def page_learning(lab):
    rows = [
        line.split("\t")
        for part in ("dev", "train")
        for line in (lab.data / f"xlwa/es/{part}.tsv").read_text("utf-8").splitlines()
    ]
    ours = Database(lab.folder / "en-es.duckdb")
    gold = rows[:25]
    ours.train([x[0] for x in rows], [x[1] for x in rows], model="hmm", languages="en,es")
    theirs = Database(copy(ours.path, lab.folder / "flag"))
    theirs.train(model="hmm", gold=write(lab.folder / "gold", map("\t".join, gold)))
    with serving(ours.path) as server, browser() as launched:
        page = launched.new_page()
        page.goto(server.url)
        expect(page.locator("#links")).to_be_visible(timeout=60_000)
        for line, (_, _, links) in enumerate(gold, 1):
            page.fill("#search input", str(line))
            page.press("#search input", "Enter")
            expect(page.locator("#pair-state")).to_have_text(f"Line {line} · The model's links")
            enter_links(page, links)
            expect(page.locator("#gold-count")).to_have_text(str(line))
        page.click("#learn")
        expect(page.locator("#errors b")).to_have_count(2, timeout=300_000)
        errors = page.locator("#errors b").all_text_contents()
    yield ["XL-WA es", "Error without gold", "With it", "Same model as `--gold`"]
    is_same = contents(ours) == contents(theirs)
    yield ["25 pairs entered through the page", *errors, "yes" if is_same else "no"]
