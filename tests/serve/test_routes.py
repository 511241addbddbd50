import base64
import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from libretranslatepy import LibreTranslateAPI

from smtdb import Database
from smtdb._server.guard import MOST_BYTES, MOST_CHARACTERS, MOST_TEXTS
from tests.serve.serving import serving
from tests.support import demo_sides, run

TEXT = "Elle a une petite voiture."
TRANSLATION = "She has a small car."
SUGGESTION = {"q": "Bonjour à tous", "s": "Hello, all", "source": "fr", "target": "en"}


@pytest.fixture(scope="module")
def french(phrased, tmp_path_factory):
    path = shutil.copy(phrased.path, tmp_path_factory.mktemp("served") / "fr-en.duckdb")
    Database(path).load(languages="fr,en")
    return path


@pytest.fixture(scope="module")
def server(french):
    other = french.with_name("en-fr.duckdb")
    Database(other).train(*demo_sides()[::-1], model="phrase", languages="en,fr-CA")
    with serving(french, other, "--read-only") as running:
        yield running


def test_libretranslate_s_client_works(server):
    client = LibreTranslateAPI(server.url)
    assert client.translate(TEXT, "fr", "en") == client.translate(TEXT, "auto", "en") == TRANSLATION
    assert client.translate(TRANSLATION, "en", "fr") == TEXT
    assert client.languages()[1] == {"code": "en", "name": "English", "targets": ["fr-CA"]}
    assert client.detect("The cat sleeps.")[0] == {"language": "en", "confidence": 100}


def test_it_translates_as_the_command_does(server, french):
    texts = [TEXT, "", "Le chat aime [X12X].\n\nMerci <b>%s</b> ", "/etc/hostname", "-"]
    assert server.translate(texts) == list(map(str, Database(french).translate(texts)))
    assert "[X12X]" in server.translate(texts[2]) and server.translate([]) == []
    page = f'<p title="{TEXT}">{TEXT}</p><script>chat</script>'
    assert server.translate(page, format="html") == page.replace(TEXT, TRANSLATION)
    form = "".join(
        f'--b\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n{value}\r\n'
        for name, value in {"q": TEXT, "source": "fr", "target": "en"}.items()
    )
    kind = {"Content-Type": "multipart/form-data; boundary=b"}
    answer = server.send("POST", "/translate", form + "--b--\r\n", kind)
    assert answer == (200, {"translatedText": TRANSLATION})


def test_apertium_s_routes_take_omegat_s_spelling(server):
    pairs = server.get("/listPairs")[1]["responseData"]
    assert [list(pair.values()) for pair in pairs] == [["fr", "en"], ["en", "fr_CA"]]
    for pair in ("fr|en_US", "fra%7Ceng"):
        _, answer = server.send("GET", f"/translate?q=Le+chat+dort.&markUnknown=no&langpair={pair}")
        assert answer["responseData"] == {"translatedText": "The cat sleeps."}
    status, answer = server.get("/translate", q="a", langpair="de|en")
    assert status == answer["responseStatus"] == 400 and "fr to en" in answer["responseDetails"]


def test_the_route_that_checks_gives_what_the_command_prints(server, french):
    pair = {"source": f"{TEXT} 12", "target": f"{TRANSLATION} 21"}
    printed = run("check", french, "-", "--format", "json", stdin="\t".join(pair.values())).stdout
    status, (answer,) = server.post("/check?database=fr-en", **pair)
    assert status == 200 and answer["findings"] == json.loads(printed)["findings"] != []
    _, (answer,) = server.post("/check?database=fr-en", **pair, glossary={"voiture": "automobile"})
    assert {finding["kind"] for finding in answer["findings"]} == {"numbers", "glossary"}
    assert server.post("/check?database=fr-en", **pair, ignore=["nothing"])[0] == 400


def test_a_checked_file_s_warnings_reach_the_page_without_the_server_s_folders(server):
    texts = {
        "fr.json": {"a": TEXT, "b": TEXT, "c": TEXT, "d": "Merci."},
        "en.json": {"a": TRANSLATION, "b": TRANSLATION, "c": "She has a little car."},
    }
    files = [
        {"name": name, "content": base64.b64encode(json.dumps(text).encode()).decode()}
        for name, text in texts.items()
    ]
    _, answer = server.post("/page/files/findings?database=fr-en", files=files)
    assert answer["notes"] == ["left out 1 key that en.json lacks: d"]
    assert "another translation at en.json:1." in json.dumps(answer)


def test_the_json_routes_give_what_the_commands_print(server, french):
    pair = {"source": TEXT, "target": TRANSLATION}
    printed = run("align", french, "-", "--format", "json", stdin=f"{TEXT}\t{TRANSLATION}").stdout
    assert server.post("/align?database=fr-en", **pair) == (200, [json.loads(printed)])
    pair["source"] = TEXT.replace("petite", "<i>petite</i>")
    (found,) = server.post("/project?database=fr-en", **pair)[1]
    assert found["text"] == "She has a <i>small</i> car."
    assert server.get("/lookup", database="fr-en", word="chat")[1] == Database(french).lookup(
        "chat"
    )
    assert server.get("/lookup", word="chat")[0] == 404
    assert server.get("/lookup", database=french, word="chat")[0] == 404
    assert {"/align", "/project", "/lookup"} < set(server.get("/openapi.json")[1]["paths"])


@pytest.mark.parametrize(
    "body",
    [
        "{",
        "[1]",
        '{"q": ' + "[" * 100_000,
        b'{"q": "\xff"}',
        '{"q": "\\ud800", "source": "fr", "target": "en", "model": "none"}',
        '{"q": [1], "source": [1], "target": "en"}',
        '{"q": "a", "source": "", "target": "en", "model": "none"}',
        '{"source": ["a", "b"], "target": ["x"]}',
        '{"source": "\\ud800", "target": "x", "threshold": NaN}',
    ],
    ids=range(9),
)
@pytest.mark.parametrize("path", ["/translate", "/align", "/project"])
def test_a_bad_request_gets_a_message(server, path, body):
    kind = {"Content-Type": "application/json"}
    status, answer = server.send("POST", f"{path}?database=fr-en", body, kind)
    assert status == 400 and answer["error"]


def test_the_limits_hold_at_their_edges(server):
    for most in (" " * MOST_CHARACTERS, ["a"] * MOST_TEXTS):
        assert len(server.translate(most)) == len(most)
        assert server.post("/translate", q=most + most[:1], source="fr", target="en")[0] == 413
    assert server.send("POST", "/translate", None, {"Content-Length": MOST_BYTES + 1})[0] == 413
    assert server.send("POST", "/translate", iter([b" " * MOST_BYTES, b" "]))[0] == 413


def test_other_sites_are_refused(server):
    for header in ({"Origin": "http://site.example"}, {"Host": "site.example"}, {"Origin": "null"}):
        assert server.send("GET", "/databases", None, header)[0] == 403
    assert server.send("GET", "/languages", None, {"Sec-Fetch-Site": "same-site"})[0] == 403
    assert server.send("GET", "/databases", None, {"Origin": server.url[:-1]})[0] == 200
    assert "frame-ancestors 'none'" in server.headers["content-security-policy"]
    assert "access-control-allow-origin" not in server.headers


def test_read_only_saves_nothing(server, french):
    assert server.post("/suggest", **SUGGESTION)[0] == 403
    for route in ("saved", "gold", "learning"):
        assert server.post(f"/page/{route}?database=fr-en", source="a", target="b")[0] == 403
    assert len(list(french.parent.iterdir())) == 2


def test_it_does_not_start_where_it_should_not(server, french):
    for arguments, message in (
        (["--host", "0.0.0.0"], "Give --api-key"),
        (["--port", server.port], "Give another --port"),
        ([french, "--memory", "512MB", "--port", 0], "Give --memory 734MB"),
        ([french.with_name("none"), "--port", 0], "does not exist"),
    ):
        result = run("serve", french, *arguments)
        assert result.returncode == 1 and message in result.stderr and not result.stdout


def test_a_suggestion_needs_the_key_and_survives_a_kill(french, tmp_path):
    path = shutil.copy(french, tmp_path / "db")
    with serving(path, "--api-key", "sésame") as server:
        assert server.post("/suggest", **SUGGESTION, api_key="wrong")[0] == 403
        assert server.get("/lookup", word="chat")[0] == server.get("/page/gold")[0] == 403
        basic = {"Authorization": "Basic " + base64.b64encode("any:sésame".encode()).decode()}
        assert server.send("GET", "/databases", None, basic)[0] == 200
        assert server.get("/languages")[0] == 200
        assert server.post("/suggest", **SUGGESTION, api_key="sésame") == (200, {"success": True})
        server.process.kill()
    with serving(path) as server:
        assert server.translate(SUGGESTION["q"]) == SUGGESTION["s"]
    assert list(tmp_path.iterdir()) == [path] and server.process.returncode == 0
    assert Database(path).translate([SUGGESTION["q"]])[0].target == SUGGESTION["s"]


def test_clients_get_a_new_model_without_an_error(french, tmp_path):
    db = Database(shutil.copy(french, tmp_path / "db"))
    with serving(db.path) as server, ThreadPoolExecutor(5) as pool:
        assert "zorglub" in server.translate("Mon père aime le zorglub.")
        training = pool.submit(db.train, ["zorglub"] * 3, ["gizmo"] * 3, model="phrase")
        while not training.done():
            assert set(pool.map(server.translate, [TEXT] * 4)) == {TRANSLATION}
        assert "gizmo" in server.translate("Mon père aime le zorglub.")
