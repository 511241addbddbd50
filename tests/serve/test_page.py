"""The three screens, in Chromium."""

import shutil

import pytest
from playwright.sync_api import expect

from smtdb import Database
from tests.serve.serving import browser, chromium, enter_links, serving
from tests.support import contents, demo_sides, write

pytestmark = pytest.mark.skipif(not chromium(), reason="needs chromium on the PATH")
expect.set_options(timeout=60_000)

MARKUP = '<img src=x onerror="document.title=1">'
ODD = [
    ("我的猫喜欢红酒", "قطتي تحب النبيذ الأحمر"),
    (f'"😀 chat {MARKUP}', f'"😀 cat {MARKUP}'),
    ("interminable " * 120, "endless " * 120),
]


@pytest.fixture(scope="module")
def launched():
    with browser() as launched:
        yield launched


@pytest.fixture
def page(launched):
    tab = launched.new_page()
    errors = []
    hosts = set()
    tab.on("pageerror", lambda error: errors.append(error))
    tab.on("request", lambda request: hosts.add(request.url.split("/")[2].split(":")[0]))
    yield tab
    assert errors == [] and hosts == {"127.0.0.1"} and not tab.locator("main img").count()
    tab.close()


@pytest.fixture(scope="module")
def server(phrased, tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    Database(shutil.copy(phrased.path, folder / "fr-en")).train(
        *zip(*ODD, strict=True), model="phrase", languages="fr,en"
    )
    Database(folder / "bare").load(["a"], ["x"])
    with serving(folder / "fr-en", folder / "bare") as running:
        yield running


def search(page, text):
    page.fill("#search input", text)
    with page.expect_response("**kind=search**"):
        page.press("#search input", "Enter")
    expect(page.locator("#grid")).to_be_focused()


def test_translate_shows_its_ways_and_saves_a_correction(page, server):
    page.goto(server.url)
    page.fill("#source", "😀 Mon père aime une petite voiture.")
    expect(page.locator("#target")).to_have_value("😀 My father likes a small car.")
    page.locator(".word", has_text="voiture").hover()
    expect(page.locator(".lit")).to_have_text(["voiture", "car"])
    expect(page.locator(".part .exact")).to_have_count(0)
    page.fill("#target", f"Dad likes a {MARKUP}")
    page.press("#target", "Control+Enter")
    expect(page.locator(".part .badge")).to_have_text("From the memory")
    expect(page.locator(".part")).to_contain_text(MARKUP)
    assert server.translate(page.input_value("#source")) == f"Dad likes a {MARKUP}"


def test_links_are_edited_by_mouse_and_keyboard_saved_undone_and_downloaded(page, server):
    page.goto(server.url + "#align")
    expect(page.locator("#pairs li")).to_have_count(25)
    search(page, "😀")
    expect(page.locator("#sentences")).to_contain_text(MARKUP)
    page.click("#cell-0-1")
    for key in ("ArrowDown", "ArrowLeft", "Shift+Space", "ArrowDown", "Space", "u", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#gold-count")).to_have_text("1")
    with page.expect_download() as download:
        page.click("#download")
    *text, links = download.value.path().read_text("utf-8").rstrip().split("\t")
    assert tuple(text) == ODD[1] and "2-0" not in links and {"0-1", "1?0"} < set(links.split())
    page.click("#undo")
    expect(page.locator("#gold-count")).to_have_text("0")
    expect(page.locator("#cell-1-0")).to_contain_class("possible")


def test_other_scripts_and_long_pairs_fit_a_narrow_window(page, server):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(server.url + "#align")
    search(page, "红酒")
    expect(page.locator("#grid [scope=row]")).to_have_text(list(ODD[0][0]))
    first, second = (page.locator(f"#cell-0-{j}").bounding_box()["x"] for j in (0, 1))
    assert first > second
    search(page, "endless")
    expect(page.locator("#grid [scope=col]")).to_have_count(120)
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_look_up_shows_translations_and_examples(page, server):
    page.goto(server.url + "#lookup")
    page.fill("#asking input", "chien")
    page.keyboard.press("Enter")
    expect(page.locator("blockquote").first.locator("mark")).to_have_text(["chien", "dog"])
    page.locator("button.plain").first.click()
    expect(page.locator(".entry h2")).to_contain_text("dog English")
    page.fill("#asking input", "<b>none")
    page.keyboard.press("Enter")
    expect(page.locator("#problem")).to_contain_text("Neither language has '<b>none'")
    page.select_option("#database", "bare")
    expect(page.locator("#lacking")).to_contain_text("smtdb train DB --model hmm")


def test_learn_gives_the_model_that_the_flag_gives(page, tmp_path):
    ours = Database(tmp_path / "a")
    theirs = Database(tmp_path / "b")
    lines = []
    for db in (ours, theirs):
        db.train(*demo_sides(), model="hmm")
    with serving(ours.path, "--api-key", "sésame") as server:
        page.goto(server.url)
        page.fill("#key input", "sésame")
        page.keyboard.press("Enter")
        for k in range(8):
            expect(page.locator("#pairs button").nth(k)).to_have_attribute("aria-current", "true")
            source, target = map(str.strip, page.locator("#sentences p").all_text_contents())
            links = " ".join(f"{i}-{i}" for i in range(min(map(str.count, (source, target), "  "))))
            enter_links(page, links + " 0-1")
            lines.append(f"{source}\t{target}\t{links} 0-1")
        page.click("#learn")
        expect(page.locator("#training progress")).to_be_visible()
        theirs.train(model="hmm", gold=write(tmp_path / "gold", lines))
        error = theirs.info()["models"][0]["facts"]["error_gold"]
        expect(page.locator("#errors b").last).to_have_text(f"{error:.1%}")
    assert contents(ours) == contents(theirs)
