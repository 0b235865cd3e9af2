"""The JSON API: the rows that `show --format json` prints."""

import json
from datetime import date
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Request, Response
from fastapi import Query as Parameter
from fastapi.params import Depends
from fastapi.security import HTTPBearer
from pydantic import BaseModel, ConfigDict, Field

from steelclear.audit.event_log import events_after
from steelclear.formats.output.rendering import render
from steelclear.formats.output.wording import worded_rows
from steelclear.ledger import showing
from steelclear.ledger.arguments import optional_day, selection_of
from steelclear.messages import ENGLISH, N_, worded
from steelclear.projections.catalogue import VIEWS
from steelclear.projections.view import Query
from steelclear.web.book_cache import BookCache
from steelclear.web.parameters import require_one_value_each

PREFIX = "/api/v1"
HEALTH = f"{PREFIX}/health"
# Declared for the schema's sake. The guard in front of every route does the checking.
BEARER = [Depends(HTTPBearer(auto_error=False))]
_MOST_ROWS = 10**12
_NO_NUL = r"^[^\x00]*$"  # PostgreSQL's text cannot hold one
_Name = Annotated[str, Field(pattern=_NO_NUL)]


class Strict(BaseModel):
    # A misspelt `as_of` must not pass for the latest day, nor a misspelt `dry_run` record anything.
    model_config = ConfigDict(extra="forbid")


class Asked(Strict):
    as_of: str = Field("", description=N_("The day's close. By default, the last settled day."))
    known_at: str = Field("", description=N_("A batch number or a time. By default, now."))
    from_day: str = Field("", description=N_("Every trading day from this one to as_of."))
    account: list[_Name] = Field([], description=N_("Only these accounts."))
    holder: list[_Name] = Field([], description=N_("Only these holders' accounts."))
    member: list[_Name] = Field([], description=N_("Only the accounts at these members."))
    contract: list[str] = Field([], description=N_("Only these contracts."))
    search: str = Field("", pattern=_NO_NUL, description=N_("Only rows with this in a text column."))
    sort: str = Field("", description=N_("A column. A leading minus puts the largest first."))
    lang: Literal["", "en", "zh"] = Field(
        "", description=N_("The language of sentences. By default, English.")
    )
    offset: int = Field(0, ge=0, le=_MOST_ROWS, description=N_("Rows to skip."))
    limit: int | None = Field(None, ge=1, le=_MOST_ROWS, description=N_("Rows to return. By default, all."))


class EventsAsked(Strict):
    after: int = Field(0, ge=0, le=_MOST_ROWS, description="The last position seen.")
    limit: int | None = Field(None, ge=1, le=_MOST_ROWS, description="Events to return. By default, all.")


class EventRow(BaseModel):
    position: int
    batch: int
    trading_day: date
    aggregate: str
    subject: str
    type: str
    data: dict[str, Any]


class Refusal(BaseModel):
    detail: str


class Health(BaseModel):
    status: Literal["ok"] = "ok"


_HEADERS = {
    "X-Total-Count": N_("The number of rows before paging."),
    "X-Known-At": N_("The batch that was read."),
    "X-Notes": N_("Caveats about the rows, as a JSON list."),
    "Link": N_("The next page, of the same batch."),
}
_UNAVAILABLE: dict[int | str, dict[str, Any]] = {
    503: {"model": Refusal, "description": N_("The ledger cannot be read.")}
}
_RESPONSES: dict[int | str, dict[str, Any]] = {
    200: {
        "description": N_("Flat rows. Money, prices, weights and rates are decimal strings."),
        "model": list[dict[str, str | int | bool | None]],
        "headers": {
            name: {"description": job, "schema": {"type": "string"}} for name, job in _HEADERS.items()
        },
    },
    "4XX": {"model": Refusal, "description": N_("Refused, with the cause.")},
    **_UNAVAILABLE,
}
_EVENTS = {**_RESPONSES, 200: {"description": "Superseded events too.", "model": list[EventRow]}}


def routes(cache: BookCache) -> APIRouter:
    router = APIRouter(prefix=PREFIX)

    @router.get("/health", summary=N_("Whether the ledger can be read"), responses=_UNAVAILABLE)
    def health() -> Health:
        with cache.book():
            return Health()

    @router.get("/views", summary=N_("The names of the views"), dependencies=BEARER)
    def views() -> list[str]:
        return list(VIEWS)

    @router.get("/views/{view}", summary=N_("The rows of a view"), responses=_RESPONSES, dependencies=BEARER)
    def rows(
        request: Request,
        view: Annotated[
            str, Path(description=N_("The view's name."), json_schema_extra={"enum": list(VIEWS)})
        ],
        asked: Annotated[Asked, Parameter()],
    ) -> Response:
        require_one_value_each(request, ("account", "holder", "member", "contract"))
        query = Query((), search=asked.search, sort=asked.sort, offset=asked.offset, limit=asked.limit)
        selection = selection_of(
            *(each or None for each in (asked.account, asked.holder, asked.member, asked.contract))
        )
        with cache.book(asked.known_at) as book:
            table = showing.show(
                book, view, optional_day(asked.as_of), optional_day(asked.from_day), query, selection
            )
        headers = {"X-Total-Count": str(table.total), "X-Known-At": str(book.batch)}
        language = asked.lang or ENGLISH
        if table.notes:
            headers["X-Notes"] = json.dumps([worded(note, language) for note in table.notes])
        if (seen := asked.offset + len(table)) < table.total:
            following = request.url.include_query_params(offset=seen, known_at=book.batch)
            headers["Link"] = f'<{PREFIX}/views/{view}?{following.query}>; rel="next"'
        content = render(worded_rows(table, language), "json")
        return Response(content, headers=headers, media_type="application/json")

    @router.get("/events", summary=N_("The log's events in order"), responses=_EVENTS, dependencies=BEARER)
    def events(request: Request, asked: Annotated[EventsAsked, Parameter()]) -> Response:
        require_one_value_each(request)
        with cache.book() as book:
            table = events_after(book, asked.after, asked.limit)
        headers = {"X-Total-Count": str(table.total), "X-Known-At": str(book.batch)}
        if len(table) < table.total:
            following = f"after={table[-1]['position']}&limit={asked.limit}"
            headers["Link"] = f'<{PREFIX}/events?{following}>; rel="next"'
        return Response(render(table, "json"), headers=headers, media_type="application/json")

    return router
