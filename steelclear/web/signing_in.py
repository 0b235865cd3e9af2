"""Signing in and out, and making a ledger's first user."""

import threading
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData

from steelclear.errors import Forbidden, Refused
from steelclear.ledger.writer import Writer
from steelclear.messages import say
from steelclear.office import users
from steelclear.store.database import Database
from steelclear.web.access import COOKIE, Access, same
from steelclear.web.address import Address, local_path
from steelclear.web.bodies import form_of, text_of
from steelclear.web.rendering import html
from steelclear.web.sessions import SESSION_SECONDS
from steelclear.web.wrong_passwords import told_to_wait

signing = APIRouter(include_in_schema=False)
# Checking a password takes 64 MiB.
_CHECKING = threading.Semaphore(4)


def sign_in_page(
    request: Request, wanted: str, by_name: bool, fault: str = "", status: int = 401
) -> Response:
    by_token = request.app.state.access.needs_token
    return html(
        request, "sign_in.html", status, wanted=wanted, by_name=by_name, by_token=by_token, fault=fault
    )


@signing.post("/sign-in")
async def sign_in(request: Request) -> Response:
    return await run_in_threadpool(_sign_in, request, await form_of(request))


def _sign_in(request: Request, form: FormData) -> Response:
    access: Access = request.app.state.access
    path, _, query = text_of(form, "wanted").partition("?")
    wanted, name = Address(local_path(path), dict(parse_qsl(query))), text_of(form, "name")
    if access.is_token(text_of(form, "token")):
        return _with_cookie(request, wanted.changed(), access.shared_token_cookie())
    address = request.client.host if request.client else ""
    with request.app.state.database.reading() as connection:
        by_name = users.has_users(connection)
        if not (by_name and name):
            return sign_in_page(request, wanted.changed(), by_name, say("That is not the access token."))
        if seconds := access.wrong_passwords.seconds_to_wait(name, address):
            response = sign_in_page(request, wanted.changed(), by_name, told_to_wait(seconds), 429)
            response.headers["Retry-After"] = str(seconds)
            return response
        with _CHECKING:
            user = users.with_password(connection, name, text_of(form, "password"))
    if user is None:
        return sign_in_page(request, wanted.changed(), by_name, say("The name or the password is wrong."))
    access.wrong_passwords.forgive(name, address)
    start = wanted.to("/today") if wanted.path == "/" and user.may("clerk") else wanted.changed()
    return _with_cookie(request, start, access.sessions.begin(user))


@signing.post("/sign-out")
def sign_out(request: Request) -> Response:
    request.app.state.access.sessions.end(request.cookies.get(COOKIE, ""))
    response = RedirectResponse(Address("/", request.query_params).to("/"), 303)
    response.delete_cookie(COOKIE)
    return response


@signing.get("/first-user")
def first_user_page(request: Request) -> Response:
    key = request.query_params.get("key", "")
    _require_the_key(request, key)
    return html(request, "first_user.html", key=key, name="", fault="")


@signing.post("/first-user")
async def first_user(request: Request) -> Response:
    return await run_in_threadpool(_first_user, request, await form_of(request))


def _first_user(request: Request, form: FormData) -> Response:
    database: Database = request.app.state.database
    key, name = text_of(form, "key"), text_of(form, "name")
    _require_the_key(request, key)
    try:
        users.add(Writer(database, name.strip()), name, "approver", new_password(form), only_if_first=True)
    except Refused as refusal:
        return html(request, "first_user.html", 400, key=key, name=name, fault=str(refusal))
    with database.reading() as connection:
        cookie = request.app.state.access.sessions.begin(users.find(connection, name))
    return _with_cookie(request, Address("/", request.query_params).to("/today"), cookie)


def new_password(form: FormData) -> str:
    if text_of(form, "password") != text_of(form, "again"):
        raise Refused(say("the two passwords differ"))
    return text_of(form, "password")


def _require_the_key(request: Request, key: str) -> None:
    with request.app.state.database.reading() as connection:
        if users.has_users(connection) or not same(key, request.app.state.access.first_user_key):
            raise Forbidden(say("this link has been used, or is not the one that the console printed"))


def _with_cookie(request: Request, url: str, cookie: str) -> Response:
    response = RedirectResponse(url, 303)
    # Anyone may send the header, but it can only make their own cookie stricter.
    secure = request.url.scheme == "https" or "https" in request.headers.get("x-forwarded-proto", "").lower()
    response.set_cookie(COOKIE, cookie, SESSION_SECONDS, httponly=True, secure=secure, samesite="lax")
    return response
