"""The console and the API, as one application."""

from collections.abc import Callable, Iterable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from steelclear.errors import Refused
from steelclear.messages import say
from steelclear.store.database import Database
from steelclear.web import api
from steelclear.web.access import Access
from steelclear.web.book_cache import BookCache, status_of
from steelclear.web.guard import guard, signing
from steelclear.web.pages import (
    accounts,
    books,
    changes,
    contracts,
    delivery,
    inputs,
    log,
    overview,
    reconciliation,
    reference,
    statement,
    statements,
    templates,
)
from steelclear.web.rendering import Builder, html, respond

# Each page's path, the section of the menu that it belongs to, and its function.
PAGES: dict[str, tuple[str, Builder]] = {
    "/": ("/", overview.overview),
    "/accounts": ("/accounts", accounts.accounts),
    "/account": ("/accounts", accounts.account),
    "/account/statement": ("/accounts", statement.statement),
    "/account/explanation": ("/accounts", statement.explanation),
    "/account/changes": ("/accounts", changes.of_an_account),
    "/contracts": ("/contracts", contracts.contracts),
    "/contract": ("/contracts", contracts.contract),
    "/positions": ("/positions", books.positions),
    "/limits": ("/limits", books.limits),
    "/journal": ("/journal", books.journal),
    "/inputs": ("/inputs", inputs.inputs),
    "/statements": ("/statements", statements.statements),
    "/templates": ("/templates", templates.templates),
    "/delivery": ("/delivery", delivery.delivery),
    "/reconciliation": ("/reconciliation", reconciliation.reconciliation),
    "/market": ("/market", books.market),
    "/changes": ("/changes", changes.of_the_day),
    "/log": ("/log", log.batches),
    "/batch": ("/log", log.batch),
    "/events": ("/log", log.events),
    "/event": ("/log", log.event),
}


def create_app(database: Database, *, token: str | None = None, hosts: Iterable[str] = ()) -> FastAPI:
    """It answers to loopback names and to `hosts`. Given a token, it shows data only to those who have it."""
    app = FastAPI(
        title="steelclear",
        summary="What the books said about a day, as known at a time.",
        version=version("steelclear"),
        openapi_url=f"{api.PREFIX}/openapi.json",
        # The stock pages fetch their scripts from the internet.
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        exception_handlers=dict.fromkeys((Refused, RequestValidationError, HTTPException), _refuse),
    )
    app.state.access, cache = Access(token, hosts), BookCache(database)
    app.middleware("http")(guard)
    app.include_router(api.routes(cache))
    app.include_router(signing)
    docs: Builder = partial(reference.api, app.openapi)
    for path, (section, build) in (PAGES | {"/docs": ("/docs", docs)}).items():
        app.add_api_route(path, _endpoint(cache, build, section), include_in_schema=False)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    return app


def _endpoint(cache: BookCache, build: Builder, section: str) -> Callable[[Request], Response]:
    def endpoint(request: Request) -> Response:
        return respond(
            cache, request, build, section, of_a_day=section not in ("/log", "/docs", "/inputs", "/templates")
        )

    return endpoint


async def _refuse(request: Request, error: Exception) -> Response:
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
    return html(request, "refused.html", status, cause=cause)
