"""Put the application together, and run it until the process is told to end."""

import errno
import logging
import mimetypes
import os
import socket
import threading
from collections import deque
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import Depends, FastAPI
from fastapi.staticfiles import StaticFiles

from smtdb._declaring import declared
from smtdb._errors import SmtError
from smtdb._options import Resources, Serving
from smtdb._report import log, show_progress_with
from smtdb._server import api, guard, protocols, replies, screens
from smtdb._server.shelf import Shelf


def application(shelf: Shelf, key: str | None) -> FastAPI:
    app = FastAPI(
        title="smtdb",
        version=version("smtdb"),
        docs_url=None,  # Those pages would fetch their code from elsewhere.
        redoc_url=None,
        default_response_class=replies.Json,
        exception_handlers=dict.fromkeys(replies.FAILURES, replies.refusal),
    )
    app.state.shelf = shelf
    app.state.key = key
    app.include_router(protocols.public)
    for router in (protocols.router, api.router, screens.router):
        app.include_router(router, dependencies=[Depends(guard.require_key)])
    mimetypes.add_type("text/javascript", ".js")  # Windows's registry may say otherwise.
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("page"), html=True))
    app.add_middleware(guard.Guard, has_key=bool(key))
    return app


def run(paths: list[str], key: str | None, options: Serving) -> None:
    host = options["host"]
    port = options["port"]
    read_only = options.get("read_only", False)
    resources: dict[str, Any] = {name: options.get(name) for name in declared(Resources)}
    if not key and not guard.is_loopback(host):
        raise SmtError(
            f"--host {host} would let other machines in.\nGive --api-key too, or set SMTDB_API_KEY."
        )
    with _bound(host, port) as listener, closing(Shelf(paths, read_only, **resources)) as shelf:
        show_progress_with(None)
        once = _WarningsOnce()
        log.addFilter(once)
        shelf.warm_up()
        config = uvicorn.Config(
            application(shelf, key),
            log_level="error",  # A log of requests would hold users' text, and keys.
            proxy_headers=False,
            http="h11",
            h11_max_incomplete_event_size=guard.MOST_BYTES,  # Apertium's text is in the address.
            timeout_graceful_shutdown=10,
        )
        listener.listen()
        shown = f"[{host}]" if ":" in host else host
        print(f"http://{shown}:{listener.getsockname()[1]}/", flush=True)
        log.info("listening. Open that address in a browser; Ctrl-C stops the server.")
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
        log.removeFilter(once)


def _bound(host: str, port: int) -> socket.socket:
    """A socket that does not listen yet, so that clients are refused until the models are ready."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    if os.name == "posix":  # On Windows, this would let two servers have one port.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        remedy = "--port" if error.errno in (errno.EADDRINUSE, errno.EACCES) else "--host"
        raise SmtError(
            f"cannot listen on {host}, port {port} ({error.strerror}). Give another {remedy}."
        ) from None
    return listener


class _WarningsOnce(logging.Filter):
    """Hides the progress messages of requests, and shows each of their warnings once."""

    def __init__(self) -> None:
        self._said = deque[str](maxlen=100)

    def filter(self, record: logging.LogRecord) -> bool:
        is_of_request = record.thread != threading.main_thread().ident
        if is_of_request and record.levelno < logging.WARNING:
            return False
        if record.getMessage() in self._said:
            return False
        self._said.append(record.getMessage())
        return True
