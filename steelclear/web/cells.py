"""A value as a page shows it: its text, its look, and where it leads."""

from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from steelclear.domain.money import percent
from steelclear.formats.output import printable
from steelclear.table import Row, Value
from steelclear.web.restated import Was
from steelclear.web.visit import Visit
from steelclear.web.wording import Wording

_SHARES = {"risk", "used"}
_RATES = {"next_price_limit", "next_limit", "rate"}
_BADGES = {"status", "kind", "phase", "locked"}
_STATUS_WORDS = _BADGES | {"type", "side", "purpose", "offset", "margin_basis", "holder_type", "period"}
_STATUS_WORDS |= {
    "entry",
    "forced",
    "action",
    "aggregate",
    "figure",
    "view",
    "column",
    "event",
    "basis",
    "direction",
}
_SENTENCES = {"detail", "rule", "note", "cause", "step"}
_PROSE = _SENTENCES | {"reason", "sources", "formula", "name", "summary", "meaning"}
_LOOKS = {
    "seal": "hash",
    **dict.fromkeys(("sha256", "route", "parameter", "header", "http_status", "view_name", "source"), "code"),
    **dict.fromkeys(_PROSE, "prose"),
}
_PAGES = {
    **dict.fromkeys(("account", "holder", "member", "subject"), ("/account", "account")),
    "contract": ("/contract", "contract"),
    "warrant": ("/events", "subject"),
    "batch": ("/batch", "batch"),
    "position": ("/event", "position"),
}
_SUBJECTS = ("warrant", "account", "holder", "member", "subject", "contract")
_TONES = {
    "bad": "margin_call overdue over_limit over_quota over_withdrawal member_reserve person_near_delivery "
    "rejected open defaulted missed",
    "warn": "issued large_trader lot_multiple outside_band settlement_outside_band decision_awaited up down "
    "delivery_month delivering superseded due deadline",
    "good": "met approved resolved settled delivered valid believed",
    "info": "pre_delivery submitted margin ahead",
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


def is_figure(value: Value) -> bool:
    return type(value) in (int, Decimal)


def text_of(words: Wording, column: str, value: Value) -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return words.label("yes" if value else "no")
    if isinstance(value, Decimal):
        if column in _SHARES:
            return f"{value:,.2%}"
        return percent(value) if column in _RATES or column.endswith("_rate") else f"{value:,f}"
    if isinstance(value, int):
        return str(value) if column in _PAGES or column == "line" else f"{value:,}"
    if isinstance(value, date):
        return f"{value:%Y-%m-%d %H:%M:%S}" if isinstance(value, datetime) else value.isoformat()
    if column in _STATUS_WORDS:
        return printable(words.label(value, column))
    return printable(words.recorded(value) if column in _SENTENCES else value)


def cell(visit: Visit, column: str, row: Row, was: Was | None = None, events: str | None = None) -> Cell:
    """`events` is where a figure in this row leads."""
    value = row[column]
    text, look, link = text_of(visit.words, column, value), _look(column, value), None
    if value is not None and column in _PAGES:
        link = _page_of(visit, column, row)
    elif is_figure(value):
        link, look = events, f"figure {look}"
    meter = min(int(value * 100), 100) if column in _SHARES and isinstance(value, Decimal) else None
    return Cell(text, look, link, was and earlier(visit, column, was), meter=meter)


def earlier(visit: Visit, column: str, was: Was) -> Cell:
    say = visit.words.say
    text = say("new") if was.value is None else say("was {}", text_of(visit.words, column, was.value))
    return Cell(
        text, link=visit.address.changed(known_at=was.batch - 1), hint=say("Restated by batch {}", was.batch)
    )


def events_of(visit: Visit, row: Row, subject: str | None = None) -> str | None:
    """The events behind a row: those of its subject, on its day."""
    named = next((row[name] for name in _SUBJECTS if row.get(name)), subject)
    day = row.get("trading_day") or visit.as_of
    return visit.address.to("/events", subject=named, as_of=day) if named else None


def _page_of(visit: Visit, column: str, row: Row) -> str | None:
    value = row[column]
    if column == "subject" and "aggregate" in row:
        column = {"register": "account"}.get(str(row["aggregate"]), str(row["aggregate"]))
    elif column == "subject" and visit.book.reference.life(str(value), date.max):
        column = "contract"
    if column not in _PAGES:
        return None
    path, parameter = _PAGES[column]
    return visit.address.to(path, **{parameter: value})


def _look(column: str, value: Value) -> str:
    if value is None:
        return "nil"
    if isinstance(value, str):
        if column in _BADGES:
            return f"badge {_TONE_OF.get(value, '')}"
        return _LOOKS.get(column, "")
    if not isinstance(value, int | Decimal) or isinstance(value, bool):
        return ""
    if column in _SHARES and isinstance(value, Decimal):
        return "bad" if value > 1 else "warn" if value >= _NEAR else ""
    if (column == "margin_call" and value > 0) or (column in ("available", "equity") and value < 0):
        return "bad"
    return "" if value else "nil"
