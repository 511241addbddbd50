"""The command that serves databases over HTTP."""

import inspect
from importlib.util import find_spec
from typing import Annotated, Any

from smtdb._cli import terminal
from smtdb._cli.app import argument, option, with_options
from smtdb._errors import SmtError


def serve(
    databases: Annotated[list[str], argument("DB", "One database or more.")],
    port: Annotated[int, option("Default: 5000; 0 for any that is free.")] = 5000,
    host: Annotated[str, option("Default: 127.0.0.1. Any other needs --api-key.")] = "127.0.0.1",
    api_key: Annotated[
        str | None, option("What every client must send.", envvar="SMTDB_API_KEY")
    ] = None,
    read_only: Annotated[bool, option("Turn saving and learning off.", "--read-only")] = False,
    **resources: Any,
) -> None:
    """Serve translators' tools, and a page to translate, correct links and look words up.

    Example: smtdb serve fr-en.duckdb en-fr.duckdb --port 5000
    """
    if not all(map(find_spec, ("fastapi", "uvicorn", "python_multipart"))):
        raise SmtError("serve needs a web server. Install it with: pip install 'smtdb[serve]'")
    from smtdb._server.running import run

    with terminal.reporting(resources.pop("quiet")):
        run(databases, host, port, api_key, read_only, resources)


with_options("serve", serve, inspect.signature(serve).parameters.values())
