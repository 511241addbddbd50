"""The page loses no work and says what is true, when things go wrong."""

import shutil

from playwright.sync_api import expect

from smtdb import Database
from tests.serve.serving import serving

TEXT = "Mon père aime une petite voiture."

# The answer to each POST to this route is held back until the test calls `release`.
_HOLD = """(route) => {
  const usual = fetch;
  const released = new Promise((resolve) => (window.release = resolve));
  window.posts = 0;
  window.fetch = async (url, how) => {
    if (!url.includes(route) || !how.body) return usual(url, how);
    window.posts += 1;
    const answer = await usual(url, how);
    await released;
    return answer;
  };
}"""
_FAIL_ONCE = """() => {
  const usual = fetch;
  window.fetch = async () => {
    window.fetch = usual;
    return new Response("Bad gateway", { status: 502 });
  };
}"""


def correct(page, server, translation):
    page.goto(server.url)
    page.fill("#source", TEXT)
    page.fill(".part textarea", translation)


def targets(db):
    return [saved.target for saved in db.saved()]


def test_slow_and_failed_answers_and_double_clicks_lose_nothing(page, french, tmp_path):
    other = Database(shutil.copy(french.path, tmp_path / "other"))
    with serving(french.path, other.path) as server:
        correct(page, server, "first")
        page.evaluate(_FAIL_ONCE)
        page.click(".part .save")
        expect(page.locator("#problem")).to_contain_text("status 502")
        expect(page.locator(".part [role=status]")).to_have_text("Not saved")
        assert targets(french) == []

        page.evaluate(_HOLD, "page/saved")
        page.dblclick(".part .save")
        expect(page.locator("#busy")).to_be_visible()
        page.fill(".part textarea", "typed meanwhile")
        page.select_option("#database", "other")
        page.evaluate("release()")
        expect(page.locator("#busy")).to_be_hidden()
        assert (page.evaluate("posts"), targets(french), targets(other)) == (1, ["first"], [])
        expect(page.locator(".part")).to_have_count(0)

        page.select_option("#database", "fr-en")
        expect(page.locator(".part textarea")).to_have_value("typed meanwhile")
        page.press("#source", "Control+Enter")
        page.fill("#source", "Le chat dort.")
        expect(page.locator("#orphans textarea")).to_have_value("typed meanwhile")
        assert targets(french) == ["first"]

        page.goto(server.url + "#align")
        expect(page.locator("#links")).to_be_focused()
        page.evaluate(_HOLD, "page/gold")
        page.dblclick("#save")
        page.keyboard.press("Enter")
        page.evaluate("release()")
        expect(page.locator("#pairs button").nth(1)).to_have_attribute("aria-current", "true")
        expect(page.locator("#pair-state")).to_contain_text("The model's links")
        assert len(list(french.gold())) == 1


def test_a_stale_tab_is_shown_the_conflict(new_tab, french):
    with serving(french.path) as server:
        tabs = [new_tab(), new_tab()]
        for tab, translation in zip(tabs, ["first", "second"], strict=True):
            correct(tab, server, translation)
        first, second = tabs
        first.click(".part .save")
        expect(first.locator(".part .badge")).to_have_text("Your correction")
        second.click(".part .save")
        expect(second.locator(".conflict")).to_contain_text("first")
        assert targets(french) == ["first"]
        second.click(".part .save")
        expect(second.locator(".part .badge")).to_have_text("Your correction")
        assert targets(french) == ["second"]

        for tab, word in zip(tabs, ["#target-1", "#target-2"], strict=True):
            tab.goto(server.url + "#align?list=search&text=1")
            tab.click(word)
        first.click("#save")
        expect(first.locator("#gold-count")).to_have_text("1")
        second.click("#save")
        expect(second.locator("#problem")).to_contain_text("changed elsewhere")
        assert [pair.links for pair in french.gold()] == ["0-0 0-1 1-1 2-2"]


def test_work_and_place_outlast_a_reload_and_a_restarted_server(page, french):
    with serving(french.path) as server:
        correct(page, server, "mine")
        page.click("[data-screen=align]")
        page.locator("#pairs button").nth(3).click()
        page.click("#target-2")
        place = page.text_content("#pair-state")
        page.reload()
        expect(page.locator("#pair-state")).to_have_text(place)
        assert "not saved" in place
        page.click("#learn")
        expect(page.locator("#training progress")).to_be_visible()
        server.process.kill()
    page.click("#save")
    expect(page.locator("#problem")).to_contain_text("The server does not answer")
    with serving(french.path, port=server.port):
        expect(page.locator("#training summary")).to_contain_text("Learning stopped")
        expect(page.locator("#problem")).to_be_visible()
        page.click("#save")
        expect(page.locator("#gold-count")).to_have_text("1")
        page.click("[data-screen=translate]")
        expect(page.locator(".part textarea")).to_have_value("mine")


def test_the_key_is_asked_for_once_and_read_only_invites_no_saving(new_tab, french):
    with serving(french.path, "--api-key", "sésame", "--read-only") as server:
        page = new_tab()
        page.goto(server.url)
        page.fill("#key input", "wrong")
        page.keyboard.press("Enter")
        expect(page.locator("#problem")).to_contain_text("not this server's API key")
        page.fill("#key input", "sésame")
        page.keyboard.press("Enter")
        expect(page.locator("#read-only")).to_be_visible()
        page.reload()
        page.fill("#source", TEXT)
        expect(page.locator(".part textarea")).not_to_be_editable()
        expect(page.locator(".part .save")).to_be_hidden()

        page = new_tab()
        page.goto(server.url + "?api_key=sésame#align", wait_until="commit")
        page.click("#target-2")
        page.keyboard.press("Enter")
        expect(page.locator("#pair-state")).to_contain_text("The model's links")
        expect(page.locator("#save")).to_be_hidden()
        assert "api_key" not in page.url and not list(french.gold())


def test_a_renamed_database_leaves_the_others_served(page, french, tmp_path):
    other = shutil.copy(french.path, tmp_path / "other")
    with serving(french.path, other) as server:
        page.goto(server.url + "#translate?database=other")
        expect(page.locator("#database")).to_have_value("other")
        other.rename(tmp_path / "renamed")
        page.reload()
        expect(page.locator("#problem")).to_contain_text("other is not served any more")
        page.fill("#source", "Le chat dort.")
        expect(page.locator("#target")).to_have_text("The cat sleeps.")
