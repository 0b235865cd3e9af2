"""What stands in front of every route: the Host check, signing in, and the headers that confine a page."""

import logging
import time
from collections.abc import Awaitable, Callable
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from starlette.concurrency import run_in_threadpool

from steelclear.errors import Refused
from steelclear.office.users import has_users
from steelclear.web.access import Access, Caller
from steelclear.web.address import Address, local_path
from steelclear.web.api import HEALTH
from steelclear.web.bodies import require_this_site
from steelclear.web.refusals import refuse
from steelclear.web.signing_in import sign_in_page

_LOG = logging.getLogger("steelclear.web")
_SHOW_NO_DATA = {HEALTH, "/sign-in", "/sign-out", "/first-user", "/static/console.css", "/static/mark.svg"}
_CONFINED = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; "
    "base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}

Answer = Callable[[Request], Awaitable[Response]]


async def guard(request: Request, answer: Answer) -> Response:
    access: Access = request.app.state.access
    started, path = time.monotonic(), request.scope["path"]
    request.state.caller = Caller()
    if not access.knows_host(request.headers.get("host", "")):
        response: Response = PlainTextResponse(
            "This console does not answer to that host name; see --allow-host.", 400
        )
    else:
        try:
            response = await _admitted(request, answer)
        except Refused as refusal:
            response = await refuse(request, refusal)
    response.headers.update(_CONFINED)
    # The query is left out, since someone may have typed the token there.
    client, taken = request.client.host if request.client else "-", time.monotonic() - started
    _LOG.info("%s %s %s %d %.0f ms", client, request.method, quote(path), response.status_code, taken * 1000)
    return response


async def _admitted(request: Request, answer: Answer) -> Response:
    path = request.scope["path"]
    if request.method not in ("GET", "HEAD"):
        require_this_site(request)
    if path in _SHOW_NO_DATA:
        return await answer(request)
    caller, by_name = await run_in_threadpool(_identify, request)
    if caller:
        request.state.caller = caller
        return await answer(request)
    response: Response
    if path.startswith("/api/"):
        response = JSONResponse({"detail": "send the access token: Authorization: Bearer TOKEN"}, 401)
    else:
        wanted = Address(local_path(path) if request.method == "GET" else "/today", request.query_params)
        response = sign_in_page(request, wanted.changed(), by_name)
    response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _identify(request: Request) -> tuple[Caller | None, bool]:
    """And whether the ledger has users."""
    access: Access = request.app.state.access
    try:
        with request.app.state.database.reading() as connection:
            caller = access.caller(request, connection)
            return caller, caller is None and has_users(connection)
    except Refused:
        # The refusal says where the ledger is, which is not for someone who lacks the token.
        if access.needs_token and not access.has_the_shared_token(request):
            return None, False
        raise
