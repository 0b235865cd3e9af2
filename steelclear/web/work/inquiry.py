"""An evidence pack: choose, review the free text that would go out, download."""

from dataclasses import replace
from typing import NamedTuple

from fastapi import Response

from steelclear.audit.inquiry.packing import Pack, make_pack
from steelclear.audit.inquiry.question import Question
from steelclear.audit.inquiry.recording import packs_made, record_pack
from steelclear.errors import Refused
from steelclear.ledger.arguments import day_of, selection_of
from steelclear.messages import say, term
from steelclear.statements.drawing import require_one_of
from steelclear.store.book import Book
from steelclear.table import Table
from steelclear.web.address import Address
from steelclear.web.chooser import Choice, Chooser
from steelclear.web.downloads import named_file
from steelclear.web.forms import Banner, Button, Form
from steelclear.web.page import Page
from steelclear.web.panels import LONG, unrecorded
from steelclear.web.visit import Visit
from steelclear.web.work.office import Office, Post

_FILE = "inquiry.zip"
_ASKED = ("holder", "account", "contract", "from_day", "to_day", "text")


class _FreeText(NamedTuple):
    label: str
    withhold: bool = False
    disclose_operators: bool = False


_TEXTS = {
    "screened": _FreeText(say("Screened for other clients' names")),
    "disclosed": _FreeText(say("Screened, with who corrected and why"), disclose_operators=True),
    "operators": _FreeText(say("Only who corrected and why"), withhold=True, disclose_operators=True),
    "withheld": _FreeText(say("None at all"), withhold=True),
}


def inquiry_page(_: Office, visit: Visit) -> Page | Response:
    address = visit.address
    if visit.download == _FILE:
        pack = _reviewed(visit.book_at(address.number("batch")), address)
        return named_file(
            f"inquiry-{pack.scope.from_day}-{pack.scope.to_day}-batch{pack.scope.batch}.zip", pack.content
        )
    made = unrecorded("packs", say("Packs recorded in the log"), packs_made(visit.book))
    page = Page(say("Evidence pack"), choosers=[_chooser(visit)], panels=[made])
    if "from_day" not in address.given:
        return page
    try:
        pack = make_pack(visit.book, _question(address))
    except Refused as refusal:
        return replace(page, banners=[Banner("bad", str(refusal))])
    texts = ((term(field), text) for field, some in sorted(pack.free_text.items()) for text in sorted(some))
    review = unrecorded(
        "texts",
        say("The free text that would go out"),
        Table(("field", "text"), texts),
        empty=say("No free text would go out."),
    )
    summary = say(
        "{events:,} events of {accounts:,} account(s) are proved, and {withheld:,} withheld. "
        "No screen finds every name, so read the free text below first.",
        events=pack.events,
        accounts=len(pack.scope.accounts),
        withheld=pack.withheld,
    )
    return replace(
        page,
        banners=[Banner("past", summary)],
        panels=[replace(review, rows=LONG)],
        notes=pack.notes,
        forms=[_download_form(visit, pack)],
    )


def record_and_download(post: Post) -> str:
    sent = {name: post.text(name) for name in (*_ASKED, "batch", "sha256")}
    address = Address("", sent)
    address.check()
    with Book.reading(post.office.database, address.number("batch")) as book:
        pack = _reviewed(book, address)
    record_pack(post.writer, pack)
    return post.address.live("/inquiry", **address.given, download=_FILE)


def _question(address: Address) -> Question:
    given = address.given
    require_one_of(text := given.get("text", "screened"), tuple(_TEXTS))
    return Question(
        selection=selection_of(given.get("account"), given.get("holder"), contract=given.get("contract")),
        first=day_of(address.text("from_day")),
        last=day_of(address.text("to_day")),
        withhold_text=_TEXTS[text].withhold,
        disclose_operators=_TEXTS[text].disclose_operators,
    )


def _reviewed(book: Book, address: Address) -> Pack:
    pack = make_pack(book, _question(address))
    if pack.sha256 != address.text("sha256"):
        raise Refused(say("the pack is no longer the one that you reviewed. Review it again"))
    return pack


def _chooser(visit: Visit) -> Chooser:
    given = visit.address.given
    month_start = visit.as_of and visit.as_of.replace(day=1)
    texts = {name: each.label for name, each in _TEXTS.items()}
    choices = [
        Choice("holder", say("Holder"), "text", given.get("holder")),
        Choice("account", say("Account"), "text", given.get("account"), placeholder=say("every account")),
        Choice("contract", say("Contract"), "text", given.get("contract"), placeholder=say("every contract")),
        Choice("from_day", say("First day"), "date", given.get("from_day", month_start)),
        Choice("to_day", say("Last day"), "date", given.get("to_day", visit.as_of)),
        Choice("text", say("Free text"), "select", given.get("text"), options=texts),
    ]
    return Chooser(say("What the letter asks about"), choices, {"": say("Preview")})


def _download_form(visit: Visit, pack: Pack) -> Form:
    asked = {name: visit.address.given.get(name, "") for name in _ASKED} | {
        "batch": str(pack.scope.batch),
        "sha256": pack.sha256,
    }
    plain = Button(say("Download only"), url=visit.address.changed(**asked, download=_FILE))
    recorded = [Button(say("Record in the log, and download"))] if visit.caller.may("clerk") else []
    text = say("This pack is not signed, since the console holds no key. `inquiry --key` makes a signed one.")
    return Form("download", "/inquiry", [*recorded, plain], text=text, hidden=asked)
