"""A real server on loopback, and a real browser."""

import json
import shutil
import subprocess
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

from tests.support import COMMAND


class Server:
    def __init__(self, process):
        self.process = process
        self.url = process.stdout.readline().strip()
        assert self.url, "the server did not start"
        self.port = urlsplit(self.url).port

    def send(self, method, path, body=None, headers=()):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request(method, path, body, dict(headers))
            response = connection.getresponse()
            text = response.read().decode()
            self.headers = response.headers
        return response.status, json.loads(text) if "json" in self.headers["content-type"] else text

    def get(self, path, **query):
        return self.send("GET", f"{path}?{urlencode(query)}")

    def post(self, path, **fields):
        return self.send("POST", path, json.dumps(fields), {"Content-Type": "application/json"})

    def translate(self, q, source="fr", target="en", **more):
        status, answer = self.post("/translate", q=q, source=source, target=target, **more)
        assert status == 200, answer
        return answer["translatedText"]


@contextmanager
def serving(*arguments, port=0):
    command = [*COMMAND, "serve", *map(str, arguments), "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Server(process)
        finally:
            process.terminate()


def installed(name):
    return shutil.which(name) or shutil.which(f"{name}-esr") or shutil.which(f"{name}-browser")


@contextmanager
def browser(name="chromium"):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        options = {"channel": "moz-firefox"} if name == "firefox" else {}
        launched = getattr(playwright, name).launch(executable_path=installed(name), **options)
        yield launched
        launched.close()


_ENTER_LINKS = """(wanted) => {
  for (const source of document.querySelectorAll("#links [role=radio]")) {
    source.click();
    for (const target of document.querySelectorAll("#links [role=checkbox]")) {
      const link = `${source.id.split("-")[1]}-${target.id.split("-")[1]}`;
      if (wanted.includes(link) !== (target.ariaChecked === "true")) target.click();
    }
  }
}"""


def enter_links(page, wanted):
    """Click the words until they have just these links, and save them."""
    page.evaluate(_ENTER_LINKS, wanted.split())
    with page.expect_response("**/page/gold?*"):
        page.click("#save")
