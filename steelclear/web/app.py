"""The console and the API, as one application."""

from collections.abc import Callable, Iterable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from steelclear.alerts.settings import AlertSettings
from steelclear.errors import Refused
from steelclear.store.database import Database
from steelclear.web import api, write_api
from steelclear.web.access import Access
from steelclear.web.book_cache import BookCache
from steelclear.web.guard import guard
from steelclear.web.pages import (
    accounts,
    api_manual,
    books,
    changes,
    conduct,
    contracts,
    delivery,
    inputs,
    limits,
    log,
    overview,
    reconciliation,
    statement,
    statements,
    templates,
)
from steelclear.web.refusals import refuse
from steelclear.web.responding import Builder, respond
from steelclear.web.signing_in import signing
from steelclear.web.work.office import Office
from steelclear.web.work.routes import routes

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
    "/limits": ("/limits", limits.limits),
    "/conduct": ("/conduct", conduct.conduct),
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
_OF_NO_DAY = {"/log", "/docs", "/inputs", "/templates"}  # sections that need no settled day


def create_app(
    database: Database,
    *,
    token: str | None = None,
    hosts: Iterable[str] = (),
    trial: bool = False,
    public: bool = False,
    alerts: AlertSettings | None = None,
) -> FastAPI:
    """It answers to loopback names and to `hosts`. With a token or users, it shows data only to them."""
    app = FastAPI(
        title="steelclear",
        summary="What the books said about a day, as known at a time.",
        version=version("steelclear"),
        openapi_url=f"{api.PREFIX}/openapi.json",
        # The stock pages fetch their scripts from the internet.
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        exception_handlers=dict.fromkeys((Refused, RequestValidationError, HTTPException), refuse),
    )
    app.state.access, app.state.database = Access(token, hosts, trial, public), database
    app.state.alerts, cache = alerts or AlertSettings(), BookCache(database)
    app.middleware("http")(guard)
    app.include_router(api.routes(cache))
    app.include_router(write_api.router)
    app.include_router(signing)
    app.include_router(routes(Office(database), cache))
    docs: Builder = partial(api_manual.manual, app.openapi)
    for path, (section, build) in (PAGES | {"/docs": ("/docs", docs)}).items():
        app.add_api_route(path, _endpoint(cache, build, section), include_in_schema=False)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    return app


def _endpoint(cache: BookCache, build: Builder, section: str) -> Callable[[Request], Response]:
    def endpoint(request: Request) -> Response:
        return respond(cache, request, build, section, of_a_day=section not in _OF_NO_DAY)

    return endpoint
