import shutil

import pytest
from playwright.sync_api import expect

from smtdb import Database
from tests.serve.serving import browser, installed

expect.set_options(timeout=60_000)
LAPTOP = {"width": 1366, "height": 650}


@pytest.fixture
def french(phrased, tmp_path):
    """A database that a test may change."""
    db = Database(shutil.copy(phrased.path, tmp_path / "fr-en"))
    db.load(languages="fr,en")
    return db


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def launched(request):
    if not installed(request.param):
        pytest.skip(f"needs {request.param} on the PATH")
    with browser(request.param) as launched:
        yield launched


@pytest.fixture
def new_tab(launched):
    """No tab may fail, ask another host, or take a user's text for markup."""
    context = launched.new_context(viewport=LAPTOP)
    errors = []
    hosts = set()

    def opened():
        tab = context.new_page()
        tab.on("pageerror", lambda error: errors.append(error))
        tab.on("request", lambda request: hosts.add(request.url.split("//")[-1].split(":")[0]))
        tab.on("dialog", lambda dialog: dialog.accept())
        return tab

    yield opened
    assert errors == [] and hosts == {"127.0.0.1"}
    assert not any(tab.locator("main img").count() for tab in context.pages)
    context.close()


@pytest.fixture
def page(new_tab):
    return new_tab()
