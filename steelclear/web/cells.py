"""A value as a page shows it: its text, its look, and where it leads."""

from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from steelclear.domain.money import percent
from steelclear.formats.output.text import as_word
from steelclear.messages import STATUS_COLUMNS, joined, say
from steelclear.table import Row, Value
from steelclear.web.restated import Was
from steelclear.web.visit import Visit
from steelclear.web.wording import label

# Columns, by how their values are written.
_SHARES = {"risk", "used", "return", "share"}
_METERED = {"risk", "used"}
_RATES = ("rate", "margin_add", "price_limit", "next_limit")  # endings
_BADGES = {"status", "kind", "phase", "locked"}
_LOOKS = {
    "seal": "hash",
    **dict.fromkeys(("sha256", "route", "parameter", "header", "http_status", "view_name"), "code"),
    **dict.fromkeys(("detail", "rule", "note", "cause", "step", "item", "working", "reason"), "prose"),
    **dict.fromkeys(("name", "summary", "meaning", "source", "file", "work", "decision_note"), "prose"),
}
# In an explanation or a diff, these hold whichever figure the row is about.
_ANY_FIGURE = {"value", "before", "after", "change"}

_ACCOUNTS = ("account", "holder", "member", "subject", "buyer", "seller")
_PAGES = {
    "contract": ("/contract", "contract"),
    "warrant": ("/events", "subject"),
    "batch": ("/batch", "batch"),
    "position": ("/event", "position"),
}
_TONES = {
    "bad": "margin_call overdue over_limit over_next_limit over_quota over_withdrawal member_reserve "
    "opened_below_reserve person_near_delivery self_trades rejected defaulted frozen refused stopped",
    "warn": "issued large_trader lot_multiple outside_band outside_hours settlement_outside_band "
    "delivery_price_differs decision_awaited up down delivery_month delivering superseded due deadline open "
    "part_delivered waiting unconfirmed",
    "good": "met approved cleared delivered active paid believed filled done",
    "info": "pre_delivery submitted margin ahead input resting pledged allocated running proposed",
}
_TONE_OF = {word: tone for tone, words in _TONES.items() for word in words.split()}
_NEAR = Decimal("0.8")


class Cell(NamedTuple):
    text: str
    look: str = ""  # CSS classes
    link: str | None = None
    was: "Cell | None" = None  # before it was restated
    hint: str | None = None
    meter: int | None = None  # a share, in percent
    parts: tuple["Cell", ...] = ()  # several links, in place of the text


def is_figure(value: Value) -> bool:
    return type(value) in (int, Decimal)


def text_of(column: str, value: Value) -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return label("yes" if value else "no")
    if isinstance(value, Decimal):
        if column in _SHARES:
            return f"{value:,.2%}"
        return percent(value) if column.endswith(_RATES) else f"{value:,f}"
    if isinstance(value, int):
        return str(value) if column in ("batch", "position", "line", "break", "proposal") else f"{value:,}"
    if isinstance(value, date):
        return f"{value:%Y-%m-%d %H:%M:%S}" if isinstance(value, datetime) else value.isoformat()
    if isinstance(value, dict):
        return as_word(value)
    if column == "book":
        book, _, client = value.partition(":")
        return joined(" ", [label(book), client]) if client else label(book)
    return label(value, column) if column in STATUS_COLUMNS else value


def cell(
    visit: Visit,
    column: str,
    row: Row,
    was: Was | None = None,
    events: str | None = None,
    account_page: str = "/account",
) -> Cell:
    """`events` is where a figure in this row leads."""
    value, written_as = row[column], column
    if column == "events" and isinstance(value, str):
        parts = (Cell(each, link=visit.address.to("/event", position=each)) for each in value.split())
        return Cell(value, parts=tuple(parts))
    if column in _ANY_FIGURE and "item" in row:
        written_as = str(row["figure"]) if "figure" in row else str(row["item"]).rpartition(" ")[2]
    text, look = text_of(written_as, value), _look(column, value)
    link = None if value is None else _page_of(visit, column, row, account_page)
    if (is_figure(value) or column == "kind") and not link:
        link, look = events, f"figure {look}"
    meter = min(int(value * 100), 100) if column in _METERED and isinstance(value, Decimal) else None
    return Cell(text, look, link, was and _earlier(visit, written_as, row, was), meter=meter)


def _earlier(visit: Visit, written_as: str, row: Row, was: Was) -> Cell:
    text = say("new") if was.value is None else say("was {value}", value=text_of(written_as, was.value))
    link = visit.address.changed(as_of=row.get("trading_day") or visit.as_of, known_at=was.batch - 1)
    return Cell(text, link=link, hint=say("Restated by batch {batch}", batch=was.batch))


def events_of(visit: Visit, row: Row, subject: str | None = None) -> str | None:
    """The events behind a row: those of its subject, on its day."""
    named = subject or next(
        (row[name] for name in ("charge", "warrant", *_ACCOUNTS, "contract") if row.get(name)), None
    )
    day = row.get("trading_day") or visit.as_of
    return visit.address.to("/events", subject=named, as_of=day) if named else None


def _page_of(visit: Visit, column: str, row: Row, account_page: str) -> str | None:
    value, to = row[column], visit.address.to
    if column == "trading_day" and "position" not in row and value in visit.book.settled_days:
        return visit.address.changed(as_of=value)
    if column == "subject" and "aggregate" in row:
        column = {"register": "account"}.get(str(row["aggregate"]), str(row["aggregate"]))
    if column in ("subject", "contract"):
        # A subject may be a contract, and a statement's contract column may hold a caption.
        is_contract = visit.book.reference.life(str(value), date.max) is not None
        column = "contract" if is_contract else "account" if column == "subject" else ""
    if column in _ACCOUNTS:
        return to(account_page, account=value)
    if column not in _PAGES:
        return None
    path, parameter = _PAGES[column]
    return to(path, **{parameter: value})


def _look(column: str, value: Value) -> str:
    if isinstance(value, str):
        if (column, value) == ("item", "total"):
            return "total"
        return f"badge {_TONE_OF.get(value, '')}" if column in _BADGES else _LOOKS.get(column, "")
    if isinstance(value, date | bool | dict):
        return "bad" if column == "overdue" and value else ""
    if not value:
        return "nil"
    if column in _METERED and isinstance(value, Decimal):
        return "bad" if value > 1 else "warn" if value >= _NEAR else ""
    return "bad" if column == "margin_call" or (column in ("available", "equity") and value < 0) else ""
