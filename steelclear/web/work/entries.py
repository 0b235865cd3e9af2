"""Forms for one record at a time. Each becomes a row of an input table."""

import secrets
from collections.abc import Mapping
from datetime import date
from typing import get_args

from steelclear.domain.account.day import AccountDay
from steelclear.domain.money import price
from steelclear.domain.words import AccountType, Offset, Purpose, Side
from steelclear.errors import NotFound, Refused
from steelclear.ledger.arguments import day_of, extras_of
from steelclear.ledger.firm import name_firm
from steelclear.messages import say
from steelclear.web.forms import Button, Field, Form, Link
from steelclear.web.page import Page
from steelclear.web.visit import Visit
from steelclear.web.wording import label
from steelclear.web.work import uploading
from steelclear.web.work.jobs import Job
from steelclear.web.work.office import Office, Post


def _text(name: str, required: bool = False, example: str = "") -> Field:
    return Field(name, label(name), required=required, example=example)


def _day(name: str) -> Field:
    return Field(name, label(name), "date", required=True)


def _word(name: str, *words: str) -> Field:
    return Field(name, label(name), options=[(word, label(word, name) if word else "–") for word in words])


_ACCOUNT, _DAY, _CONTRACT = _text("account", True), _day("trading_day"), _text("contract", True, "rb2510")
_FIELDS = {
    "cash": (_DAY, _ACCOUNT, _word("movement", "deposit", "withdrawal"), _text("amount", True), _text("ref")),
    "price": (_DAY, _CONTRACT, _text("settlement", True), _word("locked", "", "up", "down")),
    "fill": (
        *(_DAY, _ACCOUNT, _text("trade_id", True), _CONTRACT, _word("side", *get_args(Side))),
        *(_word("offset", *get_args(Offset)), _text("price", True), _text("lots", True)),
        *(_word("purpose", *get_args(Purpose)), _text("time", example="09:30:00")),
    ),
    "account": (
        *(_ACCOUNT, _word("type", "company", *(each for each in get_args(AccountType) if each != "company"))),
        *(_text("name"), _text("holder"), _text("member")),
    ),
    "rate": (
        *(_day("from_day"), _text("account"), _text("product", example="rb")),
        *(_text("margin_rate", example="9%"), _text("margin_add", example="2%")),
        *(_text("fee_rate", example="0.00012"), _text("fee_per_lot")),
        *(_text("close_today_fee_rate"), _text("close_today_fee_per_lot")),
    ),
    "published": (
        Field(
            "published_rates",
            say("Charge the margins, limits and fees that the exchange announced"),
            "checkbox",
        ),
        Field("product", say("Clear hot-rolled coil too"), "checkbox"),
    ),
}
_TITLES = {
    "cash": say("Deposit or withdrawal"),
    "price": say("Settlement price"),
    "fill": say("Fill"),
    "account": say("Account"),
    "rate": say("Rates"),
    "published": say("Published rates"),
}
_TEXTS = {
    "cash": say("To amend a movement, give its day, account and reference again."),
    "price": say("To amend a price, give its day and contract again."),
    "account": say("To amend an account, give it again with all its particulars."),
    "rate": say(
        "What the broker charges. An empty account or product means all. A fee replaces all the exchange's."
    ),
}
_IDENTITY = ("trading_day", "account", "trade_id", "side")  # of a fill
_CANCELLED_BY = (*_IDENTITY, "contract")
_WAS = "was_"  # and a name: what the fill that is being amended had


def entry_page(_: Office, visit: Visit) -> Page:
    kind, day = visit.address.given.get("kind", "cash"), str(visit.book.next_day() or "")
    typed = {"kind": _known(kind), "trading_day": day, "from_day": day, "published_rates": "yes"}
    if kind == "fill" and "trade_id" in visit.address.given:
        typed |= _recorded_fill(visit, day_of(visit.address.text("day")))
    tabs = [
        Link(title, visit.address.live("/enter", kind=name), name == kind) for name, title in _TITLES.items()
    ]
    return Page(
        say("Enter by hand"), say("You will see a preview first."), tabs=tabs, forms=[entry_form(typed)]
    )


def entry_form(typed: Mapping[str, str], replaces: str = "") -> Form:
    kind, kept = typed["kind"], {name: value for name, value in typed.items() if name.startswith(_WAS)}
    cancel = [Button(say("Cancel this fill"), "cancel")] if kept else []
    # Made when the form is, so that sending it twice cannot pay twice.
    own_ref = typed.get("own_ref") or f"form-{secrets.token_hex(4)}"
    return Form(
        "entry",
        "/enter",
        [Button(say("Preview")), *cancel],
        title=say("Amend or cancel") if kept else _TITLES[kind],
        text=_TEXTS.get(kind, ""),
        fields=[each._replace(value=typed.get(each.name, "")) for each in _FIELDS[kind]],
        hidden={"kind": kind, "replaces": replaces, "own_ref": own_ref, **kept},
    )


def enter(post: Post) -> str:
    kind = _known(post.text("kind"))
    row = {each.name: post.text(each.name) for each in _FIELDS[kind]}
    was = {name.removeprefix(_WAS): post.text(name) for name in post.form if name.startswith(_WAS)}
    typed = {
        **row,
        **{_WAS + name: value for name, value in was.items()},
        "kind": kind,
        "own_ref": post.text("own_ref"),
    }
    post.discard_replaced_job()
    if kind == "published":
        extras = extras_of(bool(row["published_rates"]), "hc" if row["product"] else None)
        return uploading.preview(post, Job(post.caller.name, "import", _TITLES[kind], extras=extras))
    if kind == "cash":
        row["ref"] = row["ref"] or typed["own_ref"]
    rows = _amending(was, row, cancels=post.text("step") == "cancel") if was else [row]
    return uploading.typed_in(post, _TITLES[kind], f"form-{kind}.csv", rows, typed)


def _amending(was: Mapping[str, str], row: dict[str, str], cancels: bool) -> list[dict[str, str]]:
    """The rows that amend or cancel a recorded fill."""
    cancel = dict.fromkeys(row, "") | {name: was.get(name, "") for name in _CANCELLED_BY} | {"cancel": "yes"}
    if cancels:
        return [cancel]
    amended = row | {"forced": was.get("forced", "")}
    is_the_same_fill = all(row[name] == cancel[name] for name in _IDENTITY)
    return [amended] if is_the_same_fill else [amended, cancel]


def _known(kind: str) -> str:
    if kind not in _FIELDS:
        raise NotFound(say("there is nothing at this address"))
    return kind


def _recorded_fill(visit: Visit, day: date) -> dict[str, str]:
    account, key = visit.address.text("account"), (visit.address.text("trade_id"), visit.address.text("side"))
    fills = AccountDay.of(visit.book.log.believed_events("account", day, account)).recorded_fills
    if (fill := next((each for each in fills if each.key == key), None)) is None:
        raise Refused(say("that fill is not among the imported ones that stand"))
    row = {name: str(value) for name, value in fill._asdict().items()}
    row |= {"trading_day": str(day), "account": account, "price": str(price(fill.price_fen))}
    return row | {_WAS + name: row[name] for name in (*_CANCELLED_BY, "forced")}


def enter_firm(post: Post) -> str:
    name_firm(post.writer, post.text("name"))
    return post.address.live("/statements")
