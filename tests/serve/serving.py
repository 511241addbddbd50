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
def serving(*arguments):
    command = [*COMMAND, "serve", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Server(process)
        finally:
            process.terminate()


def chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium())


def enter_links(page, wanted):
    """Click the grid until it has just these links, and save them."""
    linked = page.locator("#grid [aria-selected=true]").evaluate_all("all => all.map(x => x.id)")
    for cell in {f"cell-{link}" for link in wanted.split()} ^ set(linked):
        page.locator(f"#{cell}").dispatch_event("click")
    with page.expect_response("**/page/gold?*"):
        page.click("#save")
