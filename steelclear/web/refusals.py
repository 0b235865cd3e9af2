"""A refusal as a response: JSON for the API, and a page for a person."""

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from steelclear.errors import Conflict, Forbidden, NotFound, Refused, Unavailable
from steelclear.messages import say
from steelclear.web import api
from steelclear.web.bodies import TooLarge
from steelclear.web.rendering import html

_STATUSES = {Forbidden: 403, NotFound: 404, Conflict: 409, TooLarge: 413, Unavailable: 503}


def status_of(refusal: Refused) -> int:
    return next((status for kind, status in _STATUSES.items() if isinstance(refusal, kind)), 400)


async def refuse(request: Request, error: Exception) -> Response:
    status, cause, headers = 400, str(error), None
    if isinstance(error, Refused):
        status = status_of(error)
        # The health route needs no token, so it does not say where the ledger is.
        cause = "the ledger cannot be read" if request.url.path == api.HEALTH else cause
    elif isinstance(error, RequestValidationError):
        cause = "; ".join(f"{each['loc'][1]}: {each['msg']}" for each in error.errors())
    elif isinstance(error, HTTPException):
        status, headers = error.status_code, error.headers
        cause = say("there is nothing at this address") if status == 404 else error.detail
    if request.url.path.startswith("/api/"):
        return JSONResponse({"detail": cause}, status, headers)
    return html(request, "refused.html" if request.method == "GET" else "not_done.html", status, cause=cause)
