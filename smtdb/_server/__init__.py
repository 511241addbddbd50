"""The extra `serve`: routes for translators' tools, and a page."""

import os
from importlib.util import find_spec
from typing import Unpack

from smtdb._arguments import checked
from smtdb._errors import SmtError
from smtdb._options import Serving
from smtdb._types import Name


@checked
def serve(*databases: Name, **options: Unpack[Serving]) -> None:
    """Serve these databases over HTTP, until the process is interrupted."""
    if not all(map(find_spec, ("fastapi", "uvicorn", "python_multipart"))):
        raise SmtError("serve needs a web server. Install it with: pip install 'smtdb[serve]'")
    from smtdb._server.running import run

    key = options.get("api_key") or os.environ.get("SMTDB_API_KEY")
    run([os.fspath(path) for path in databases], key, options)
