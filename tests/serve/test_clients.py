"""Weblate's own connectors, and the requests that OmegaT sends."""

import importlib
import importlib.util
import shutil
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock
from urllib.parse import quote_plus

import pytest
import requests
from django.conf import settings

from smtdb import Database
from tests.serve.serving import serving
from tests.support import demo_sides

KEY = "sesame"
# Weblate's connectors need these only for its forms and its own database.
_STUBBED = """
weblate.checks.utils weblate.lang.models weblate.machinery.forms weblate.utils.errors
weblate.utils.hash weblate.utils.requests weblate.utils.similarity weblate.utils.site
""".split()


@pytest.fixture(scope="module")
def server(phrased, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clients")
    Database(shutil.copy(phrased.path, folder / "fr-en")).load(languages="fr,en")
    Database(folder / "en-zh").train(*demo_sides()[::-1], model="phrase", languages="en,zh-TW")
    with serving(folder / "fr-en", folder / "en-zh", "--api-key", KEY) as running:
        yield running


def send(method, url, raise_for_status, **options):
    return requests.request(method, url, **options)


@pytest.fixture
def connector(monkeypatch):
    if not importlib.util.find_spec("weblate"):
        pytest.skip("needs: pip install --no-deps weblate")
    stubs = {name: MagicMock() for name in _STUBBED}
    stubs["weblate.utils.requests"].request = send
    stubs["weblate.utils.site"].get_site_url.return_value = "http://localhost/"
    for name, stub in stubs.items():
        monkeypatch.setitem(sys.modules, name, stub)
    if not settings.configured:
        settings.configure(USE_I18N=False)

    def made(module, name, **given):
        kind = getattr(importlib.import_module(f"weblate.machinery.{module}"), name)
        return kind(given)

    return made


def asked_by(connector, text, *codes):
    languages = connector.get_languages(*(SimpleNamespace(code=code) for code in codes))
    found = connector.download_multiple_translations(*languages, [(text, None)])
    return [one["text"] for one in found[text]]


def test_weblate_s_connector_for_apertium(connector, server):
    """It has no field for a key."""
    url = server.url.replace("//", f"//any:{KEY}@")
    apertium = connector("apertium", "ApertiumAPYTranslation", url=url)
    apertium.validate_settings()
    assert asked_by(apertium, "Le chat dort.", "fr", "en") == ["The cat sleeps."]
    assert asked_by(apertium, "The cat sleeps.", "en", "zh_Hant") == ["Le chat dort."]


def test_weblate_s_connector_for_libretranslate(connector, server):
    libre = connector("libretranslate", "LibreTranslateTranslation", url=server.url, key=KEY)
    assert asked_by(libre, "Le chat dort.", "fr", "en") == ["The cat sleeps."]


def as_omegat(server, text, source, target):
    """It adds a slash to the address, which `serve` prints with one."""
    query = f"q={quote_plus(text)}&markUnknown=no&langpair={source}|{target}&key={KEY}"
    status, answer = server.send("GET", f"//translate?{query}")
    assert status == answer["responseStatus"] == 200
    return answer["responseData"]["translatedText"]


def test_omegat_s_requests(server):
    assert as_omegat(server, "Le chat dort.", "fr", "en_US") == "The cat sleeps."
    assert as_omegat(server, "The cat sleeps.", "en_US", "zh") == "Le chat dort."
    assert as_omegat(server, "猫。" * 7500, "fr", "en").count("猫") == 7500


def test_a_form_may_have_raw_utf_8(server):
    form = f"source=fr&target=en&api_key={KEY}&q=Yàlla".encode()
    kind = {"Content-Type": "application/x-www-form-urlencoded"}
    assert server.send("POST", "/translate", form, kind) == (200, {"translatedText": "Yàlla"})
