"""Who may ask, and for how much.

A browser lets any site send requests to this machine, but says where they come from. It would let
a site read the answers if that site's name led to this machine. So without a key, the server
answers only to the name localhost.
"""

import base64
import ipaddress
import json
import secrets
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl

from fastapi import HTTPException, Request
from starlette.datastructures import FormData, Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from smtdb._server.replies import Json, refused

# The limits of one request.
MOST_BYTES = 1_000_000
MOST_FILE_BYTES = 8_000_000  # For the page's routes that take files.
MOST_CHARACTERS = 20_000
MOST_TEXTS = 500

_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"cross-origin-opener-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-store"),
]


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


class Guard:
    """Stands before every route. It refuses requests, and adds security headers to answers."""

    def __init__(self, app: ASGIApp, has_key: bool) -> None:
        self._app = app
        self._has_key = has_key

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        size = 0
        # OmegaT puts a slash after the address, which may have one already.
        scope["path"] = "/" + scope["path"].lstrip("/")
        most = MOST_FILE_BYTES if scope["path"].startswith("/page/files/") else MOST_BYTES

        async def counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size > most:
                raise _too_large(most)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        answer = self._refusal(scope, most) or self._app
        await answer(scope, counted, with_headers)

    def _refusal(self, scope: Scope, most_bytes: int) -> Json | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if not self._has_key and not is_loopback(_without_port(host)):
            return refused(403, "without an API key, the server answers only as localhost.")
        is_link_to_page = scope["path"] == "/" and headers.get("sec-fetch-dest") == "document"
        is_from_other_site = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        has_other_origin = headers.get("origin") not in (None, f"http://{host}", f"https://{host}")
        if has_other_origin or (is_from_other_site and not is_link_to_page):
            return refused(403, "requests from other web sites are refused.")
        if int(headers.get("content-length", 0)) > most_bytes:
            return refused(413, _too_large(most_bytes).detail)
        return None


def _without_port(host: str) -> str:
    if host.startswith("["):  # As in [::1]:5000.
        return host[1:].partition("]")[0]
    return host.partition(":")[0]


def _too_large(most_bytes: int) -> HTTPException:
    return HTTPException(413, f"a request may have {most_bytes:,} bytes. Send less at a time.")


def require_small(texts: list[str], most: int = MOST_TEXTS) -> None:
    if len(texts) > most or sum(map(len, texts)) > MOST_CHARACTERS:
        limit = f"{most:,} texts and {MOST_CHARACTERS:,} characters"
        raise HTTPException(413, f"a request may have {limit}. Send less at a time.")


async def fields_of(request: Request) -> dict[str, Any]:
    """A request's fields, from its query and from JSON or a form.

    A field that a form repeats is a list.
    """
    body = await request.body()
    is_called_json = bool(body) and "json" in request.headers.get("content-type", "")
    if is_called_json or body.lstrip().startswith(b"{"):
        with suppress(ValueError, TypeError, RecursionError):
            return {**request.query_params, **json.loads(body)}
        raise HTTPException(400, "the request is not a JSON object in UTF-8.")

    fields: dict[str, Any] = {}
    for form in (request.query_params, await _form_of(request)):
        for name in form:
            values = form.getlist(name)
            fields[name] = values if len(values) > 1 else values[0]
    return fields


async def _form_of(request: Request) -> FormData:
    """Starlette would read a form's unescaped bytes, as curl sends them, as Latin-1."""
    if "x-www-form-urlencoded" not in request.headers.get("content-type", ""):
        return await request.form(max_files=0)
    try:
        text = (await request.body()).decode()
        return FormData([*parse_qsl(text, keep_blank_values=True, errors="strict")])
    except UnicodeDecodeError:
        raise HTTPException(400, "the form is not in UTF-8.") from None


async def require_key(request: Request) -> None:
    key = request.app.state.key
    if not key:
        return
    fields = await fields_of(request)
    scheme, _, value = request.headers.get("authorization", "").partition(" ")
    given = [fields.get("api_key"), fields.get("key"), value]
    if scheme.lower() == "basic":  # As in http://any:KEY@host, for a tool with no field for it.
        with suppress(ValueError):
            given.append(base64.b64decode(value).decode().partition(":")[2])
    if not any(secrets.compare_digest(ascii(one), ascii(key)) for one in given):
        raise HTTPException(403, "the API key is missing or wrong. Send it as api_key.")
