"""Pages as HTML."""

from collections.abc import Callable
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import Any

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from steelclear.errors import Refused
from steelclear.formats.output.text import printable
from steelclear.ledger import showing
from steelclear.ledger.arguments import optional_day
from steelclear.messages import say, worded
from steelclear.store.book import Book
from steelclear.web import charts
from steelclear.web.book_cache import BookCache, status_of
from steelclear.web.downloads import download
from steelclear.web.page import Page
from steelclear.web.panels import lay_out
from steelclear.web.parameters import require_one_value_each
from steelclear.web.visit import Address, Visit
from steelclear.web.wording import LANGUAGES, chosen_language, split_at_commands

Builder = Callable[[Visit], Page | Response]


@cache
def _templates(language: str) -> Environment:
    """Whatever a template writes is worded first, and then escaped."""
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        finalize=partial(worded, language=language),
        undefined=StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(say=say, language=language, languages=LANGUAGES, geometry=charts)
    templates.filters.update(
        printable=lambda text: printable(worded(text, language)),
        split_at_commands=partial(split_at_commands, language=language),
    )
    return templates


def _language(request: Request) -> str:
    return chosen_language(request.query_params.get("lang"), request.headers.get("accept-language", ""))


def local_path(path: str) -> str:
    """A path that no browser can take for another site's address."""
    return "/" + "".join(
        letter for letter in path if letter.isascii() and (letter.isalnum() or letter in "/-")
    ).lstrip("/")


def html(request: Request, template: str, status: int = 200, **context: Any) -> Response:
    shared = {
        "address": Address(local_path(request.url.path), request.query_params),
        "visit": None,
        "section": "",
        "live": False,
        "caller": request.state.caller,
        "has_token": request.app.state.access.needs_token,
    }
    return HTMLResponse(
        _templates(_language(request)).get_template(template).render(shared | context), status
    )


def respond(
    books: BookCache, request: Request, build: Builder, section: str, of_a_day: bool, live: bool = False
) -> Response:
    """A page `of_a_day` shows a settled day's figures. A `live` one is for work, and has no clocks."""
    address = Address(request.url.path, request.query_params)
    if live:
        address.given = {
            name: value for name, value in address.given.items() if name not in ("as_of", "known_at")
        }
    try:
        address.check()
        require_one_value_each(request)
        with books.book(address.given.get("known_at")) as book:
            day = _day(book, optional_day(address.given.get("as_of")), of_a_day)
            # Every link names both clocks, so that it shows the same figures for good.
            if not live:
                address.given |= {"known_at": str(book.batch)} | ({"as_of": str(day)} if day else {})
            visit = Visit(
                address,
                _language(request),
                book,
                day,
                request.query_params.get("download", ""),
                request.state.caller,
            )
            shared = {"visit": visit, "address": address, "section": section, "live": live}
            if of_a_day and day is None:
                return html(request, "unsettled.html", 200, **shared)
            page = build(visit)
            if isinstance(page, Response):
                return page
            if visit.download:
                return download(visit, page)
            grids = [lay_out(visit, panel) for panel in page.panels]
            return html(request, "page.html", 200, page=page, grids=grids, of_a_day=of_a_day, **shared)
    except Refused as refusal:
        return html(request, "refused.html", status_of(refusal), cause=str(refusal), section=section)


def _day(book: Book, as_of: date | None, settled: bool) -> date | None:
    if as_of is None:
        return book.last_settled
    return showing.settled_day(book, as_of) if settled else book.reference.calendar.on_or_before(as_of)
