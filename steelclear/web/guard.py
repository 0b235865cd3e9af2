"""What stands in front of every route: the Host check, the token, and the headers that confine a page."""

import logging
import time
from collections.abc import Awaitable, Callable
from urllib.parse import parse_qsl, quote

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse, RedirectResponse

from steelclear.web.access import COOKIE, SESSION_SECONDS, Access
from steelclear.web.api import HEALTH
from steelclear.web.rendering import html, local_path
from steelclear.web.visit import Address

_LOG = logging.getLogger("steelclear.web")
_SHOW_NO_DATA = {HEALTH, "/sign-in", "/sign-out", "/static/console.css", "/static/mark.svg"}
_LONGEST_FORM = 8192
_CONFINED = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; "
    "base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}

signing = APIRouter(include_in_schema=False)


async def guard(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
    access: Access = request.app.state.access
    started, path = time.monotonic(), request.scope["path"]
    response: Response
    if not access.knows_host(request.headers.get("host", "")):
        response = PlainTextResponse("This console does not answer to that host name; see --allow-host.", 400)
    elif path in _SHOW_NO_DATA or access.admits(request):
        response = await answer(request)
    else:
        if path.startswith("/api/"):
            response = JSONResponse({"detail": "send the access token: Authorization: Bearer TOKEN"}, 401)
        else:
            wanted = Address(local_path(path), request.query_params).changed()
            response = html(request, "sign_in.html", 401, wanted=wanted, failed=False)
        response.headers["WWW-Authenticate"] = "Bearer"
    response.headers.update(_CONFINED)
    # The query is left out, since someone may have typed the token there.
    client, taken = request.client.host if request.client else "-", time.monotonic() - started
    _LOG.info("%s %s %s %d %.0f ms", client, request.method, quote(path), response.status_code, taken * 1000)
    return response


@signing.post("/sign-in")
async def sign_in(request: Request) -> Response:
    access: Access = request.app.state.access
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LONGEST_FORM:
            return PlainTextResponse("That is too long for a sign-in form.", 413)
    form = dict(parse_qsl(body.decode(errors="replace")))
    path, _, query = form.get("wanted", "").partition("?")
    wanted = Address(local_path(path), dict(parse_qsl(query))).changed()
    if not access.is_token(form.get("token", "")):
        return html(request, "sign_in.html", 401, wanted=wanted, failed=True)
    response = RedirectResponse(wanted, 303)
    # Anyone may send the header, but it can only make their own cookie stricter.
    secure = request.url.scheme == "https" or "https" in request.headers.get("x-forwarded-proto", "").lower()
    response.set_cookie(COOKIE, access.new_session(), SESSION_SECONDS, httponly=True, secure=secure)
    return response


@signing.post("/sign-out")
def sign_out() -> Response:
    response = RedirectResponse("/", 303)
    response.delete_cookie(COOKIE)
    return response
