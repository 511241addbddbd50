"""Each screen does its work, in Chromium and in Firefox."""

import base64
import json
import shutil

import pytest
from playwright.sync_api import expect

from smtdb import Database
from tests.serve.serving import enter_links, serving
from tests.support import contents, demo_sides, write

MARKUP = '<img src=x onerror="document.title=1">'
FORTY_WORDS = " ".join(f"lengthy{letter}{other}" for letter in "abcde" for other in "abcdefgh")
ODD = [
    ("我的猫喜欢红酒", "قطتي تحب النبيذ الأحمر"),
    (f'"😀 chat {MARKUP}', f'"😀 cat {MARKUP}'),
    ("interminable " * 120, "endless " * 120),
    (FORTY_WORDS, FORTY_WORDS.upper()),
]
CATALOGUE = """msgid ""
msgstr ""
"Language: en\\n"
"Content-Type: text/plain; charset=UTF-8\\n"
"Plural-Forms: nplurals=2; plural=n != 1;\\n"

# A comment.
msgid "Nous avons 3 chats."
msgstr "We have 13 cats."

msgid "Le chien dort 2 fois."
msgstr "The dog sleeps twice."
"""


@pytest.fixture(scope="module")
def server(phrased, tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    db = Database(shutil.copy(phrased.path, folder / "fr-en"))
    db.train(*zip(*ODD, strict=True), model="phrase", languages="fr,en")
    Database(folder / "bare").load(["a"], ["x"])
    with serving(folder / "fr-en", folder / "bare") as running:
        yield running


def search(page, text):
    page.fill("#search input", text)
    with page.expect_response("**kind=search**"):
        page.press("#search input", "Enter")
    expect(page.locator("#links")).to_be_focused()


def downloaded(page, button):
    """What the page hands to the browser. Firefox's driver cannot fetch a download itself."""
    page.evaluate("""() => {
      window.given = new Promise((resolve) => {
        URL.createObjectURL = (blob) => resolve(blob) ?? "#";
        HTMLAnchorElement.prototype.click = () => {};
      });
    }""")
    page.click(button)
    return page.evaluate("async () => (await given).text()")


def test_a_translation_is_corrected_saved_listed_and_taken_back(page, server):
    source = "😀 Mon père aime une petite voiture."
    page.goto(server.url)
    page.fill("#source", source)
    expect(page.locator("#target")).to_have_text("😀 My father likes a small car.")
    page.locator(".word", has_text="voiture").hover()
    expect(page.locator(".lit")).to_have_text(["voiture", "car"])
    page.fill(".part textarea", f"Dad likes a {MARKUP}")
    page.press(".part textarea", "Control+Enter")
    expect(page.locator(".part .badge")).to_have_text("Your correction")
    assert server.translate(source) == f"Dad likes a {MARKUP}"
    page.click("[data-screen=saved]")
    expect(page.locator("#translations textarea")).to_have_value(f"Dad likes a {MARKUP}")
    page.click("#translations .forget")
    expect(page.locator("#saved-count")).to_have_text("0 translations")
    page.go_back()
    expect(page.locator("#target")).to_have_text("😀 My father likes a small car.")


def test_only_new_sentences_are_sent(page, server):
    page.goto(server.url)
    page.fill("#source", "Le chat dort. Le chien dort.")
    expect(page.locator("#target")).to_have_text("The cat sleeps. The dog sleeps.")
    page.evaluate("""() => {
      const usual = fetch;
      window.bodies = [];
      window.fetch = (url, how) => {
        if (url.includes("translations")) bodies.push(how.body);
        return usual(url, how);
      };
    }""")
    page.fill("#source", "Le chat dort. Le chien dort.\nMerci.")
    expect(page.locator(".part")).to_have_count(3)
    assert list(map(json.loads, page.evaluate("bodies"))) == [{"sources": ["Merci."]}]


def test_links_are_edited_by_mouse_and_keyboard_saved_undone_and_downloaded(page, server):
    page.goto(server.url + "#align")
    expect(page.locator("#pairs li")).to_have_count(25)
    search(page, "😀")
    expect(page.locator("#pairs")).to_contain_text(MARKUP)
    page.click("#source-0")
    page.click("#target-2")
    for key in ("ArrowDown", "Shift+Space", "ArrowDown", "Space", "u", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#gold-count")).to_have_text("1")
    *text, links = downloaded(page, "#download-gold").rstrip().split("\t")
    assert tuple(text) == ODD[1] and "0-4" not in links and {"0-2", "0?3"} < set(links.split())
    page.click("#undo")
    expect(page.locator("#gold-count")).to_have_text("0")
    expect(page.locator("#target-3")).to_have_attribute("aria-checked", "mixed")


def test_the_keys_work_on_a_russian_keyboard(page, server):
    page.goto(server.url + "#align")
    expect(page.locator("#pairs button").first).to_have_attribute("aria-current", "true")
    page.dispatch_event("#links", "keydown", {"key": "т", "code": "KeyN"})
    expect(page.locator("#pairs button").nth(1)).to_have_attribute("aria-current", "true")


def test_forty_words_are_all_in_view_on_a_laptop_with_save(page, server):
    page.goto(server.url + "#align")
    search(page, "lengthyaa")
    for name in ("#save", "#source-0", "#source-39", "#target-39"):
        expect(page.locator(name)).to_be_in_viewport(ratio=1)


def test_other_scripts_and_long_pairs_fit_a_narrow_window(page, server):
    page.set_viewport_size({"width": 500, "height": 700})
    page.goto(server.url + "#align")
    search(page, "红酒")
    words = page.locator("#links [role=radio] > :first-child").all_text_contents()
    assert len(words) > 1 and "".join(words) == ODD[0][0]
    first, second = (page.locator(f"#target-{j}").bounding_box()["x"] for j in (0, 1))
    assert first > second
    search(page, "endless")
    expect(page.locator("#links [role=checkbox]")).to_have_count(120)
    assert page.evaluate("document.documentElement.scrollWidth") <= 500


def test_a_file_is_checked_mended_and_downloaded(page, server):
    page.goto(server.url + "#check")
    expect(page.locator("#findings")).to_contain_text("Open a catalogue")
    page.evaluate(
        """(content) => {
          const chosen = new DataTransfer();
          chosen.items.add(new File([atob(content)], "en.po"));
          document.querySelector("#file").files = chosen.files;
          document.querySelector("#file").dispatchEvent(new Event("change"));
        }""",
        base64.b64encode(CATALOGUE.encode()).decode(),
    )
    expect(page.locator("#pair-0 mark").last).to_have_text("13")
    page.fill("#pair-0 textarea", "We have 3 cats.")
    page.click("#pair-0 .mend")
    expect(page.locator("#pair-0")).to_contain_text("Mended")
    page.locator("#pair-1 .accept").first.click()
    page.reload()
    expect(page.locator("#tally")).to_contain_text("1 mended; 1 finding accepted")
    assert downloaded(page, "#download-file") == CATALOGUE.replace("13", "3")
    assert json.loads(downloaded(page, "#download-accepted"))["target"] == "The dog sleeps twice."


def test_a_word_is_looked_up_reported_and_glossed(page, server):
    page.goto(server.url + "#lookup")
    page.fill("#word-form input", "chien")
    page.keyboard.press("Enter")
    expect(page.locator("#entries blockquote").first.locator("mark")).to_have_text(["chien", "dog"])
    page.locator("#entries td a").first.click()
    expect(page.locator("#entries h2")).to_contain_text("dog English")
    page.go_back()
    page.click("text=Where is it rendered otherwise?")
    expect(page.locator("#report td").first).to_have_text("dog")
    page.fill("#renderings", "hound")
    page.keyboard.press("Enter")
    page.locator("#report blockquote a").first.click()
    expect(page.locator("#pair-state")).to_contain_text("Line 2")
    page.click("[data-screen=interlinear]")
    expect(page.locator("#glossed .card").first.locator(".gloss").nth(1)).to_have_text("cat")
    assert '<item type="gls" lang="en">cat</item>' in downloaded(page, "[data-format=flextext]")


def test_what_is_lacking_is_named(page, server):
    page.goto(server.url + "#lookup?word=<b>none")
    expect(page.locator("#problem")).to_contain_text("Neither language has '<b>none'")
    page.select_option("#database", "bare")
    expect(page.locator("#lacking")).to_contain_text("smtdb train DB --model hmm")


def test_the_exported_dictionary_puts_the_word_that_is_sought_first(launched, phrased, tmp_path):
    phrased.export("dictionary", tmp_path / "words.html")
    tab = launched.new_page()
    tab.set_content((tmp_path / "words.html").read_text("utf-8"))
    tab.evaluate("scrollTo(0, 2000)")
    tab.click("input")
    tab.keyboard.type("le")
    shown = tab.locator("dl > div:not([hidden]) dt").all()
    assert len(shown) > 1
    assert min(shown, key=lambda term: term.bounding_box()["y"]).text_content() == "le"
    tab.close()


def test_learn_gives_the_model_that_the_flag_gives(page, tmp_path):
    ours = Database(tmp_path / "a")
    theirs = Database(tmp_path / "b")
    lines = []
    for db in (ours, theirs):
        db.train(*demo_sides(), model="hmm")
    with serving(ours.path) as server:
        page.goto(server.url)
        for k in range(8):
            expect(page.locator("#pairs button").nth(k)).to_have_attribute("aria-current", "true")
            source = page.locator("#links [role=radio] > :first-child").all_text_contents()
            target = page.locator("#links [role=checkbox]").all_text_contents()
            links = " ".join(f"{i}-{i}" for i in range(min(len(source), len(target)))) + " 0-1"
            enter_links(page, links)
            lines.append("\t".join([" ".join(source), " ".join(target), links]))
        page.click("#learn")
        expect(page.locator("#training progress")).to_be_visible()
        theirs.train(model="hmm", gold=write(tmp_path / "gold", lines))
        error = theirs.info()["models"][0]["facts"]["error_gold"]
        expect(page.locator("#errors b").last).to_have_text(f"{error:.1%}")
    assert contents(ours) == contents(theirs)
