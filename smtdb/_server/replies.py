"""JSON answers, and refusals in a form that both protocols' clients understand."""

import json
from typing import Any

from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from smtdb._errors import SmtError

FAILURES = (SmtError, HTTPException, RequestValidationError, OSError)


class Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        """Write JSON in ASCII, which can spell any string, and which no client misreads."""
        return json.dumps(content, allow_nan=False).encode()


def refused(status: int, message: str) -> Json:
    """LibreTranslate's clients read `error`, and Apertium's the rest."""
    return Json({"error": message, "responseStatus": status, "responseDetails": message}, status)


async def refusal(request: object, error: Exception) -> Json:
    if isinstance(error, HTTPException):
        return refused(error.status_code, error.detail)
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return refused(400, f"{'.'.join(map(str, first['loc']))}: {first['msg']}")
    if isinstance(error, OSError):
        return refused(500, f"the server could not use a file ({error.strerror}). Check its disk.")
    return refused(400, str(error))
