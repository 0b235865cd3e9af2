"""Statements and call notices, to download for one account or for all."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fastapi import Response

from steelclear.errors import NotFound
from steelclear.ledger.arguments import optional_day
from steelclear.ledger.firm import firm_of
from steelclear.messages import joined, say
from steelclear.statements.call_notice import call_notices
from steelclear.statements.drawing import Wanted, draw_up, draw_up_all, require_one_of
from steelclear.statements.files import as_files, suffix_of, zipped
from steelclear.statements.rendering import FORMATS, PRINTABLE, Paper, render_together
from steelclear.web.chooser import Choice, Chooser
from steelclear.web.downloads import attachment
from steelclear.web.forms import Button, Field, Form
from steelclear.web.page import Page
from steelclear.web.pages.statement import METHODS
from steelclear.web.panels import view_panel
from steelclear.web.visit import Visit


def statements(visit: Visit) -> Page | Response:
    book, given = visit.book, visit.address.given
    account, (name, _, packing) = given.get("account"), visit.download.partition(".")
    if name == "statements":
        wanted = Wanted.of(
            book, visit.day, optional_day(given.get("from_day")), given.get("method", "mark_to_market")
        )
        drawn = [draw_up(book, account, wanted)] if account else draw_up_all(book, wanted)
        name += f"-from-{wanted.days[0]}" if len(wanted.days) > 1 else ""
        return _download(visit, name, packing, drawn, FORMATS)
    if name == "call-notices":
        return _download(
            visit, name, packing, call_notices(book, visit.day, firm_of(book), account), PRINTABLE
        )
    calls = view_panel(visit, "calls", say("No account has a margin call at this close."))
    firm = firm_of(book)
    return Page(
        say("Statements and notices"),
        say("Headed {firm}", firm=firm) if firm else say("No firm's name is recorded."),
        forms=[_firm_form(firm)] if visit.caller.may("clerk") else [],
        choosers=_choosers(visit),
        panels=[replace(calls, leads_to="/account/statement")],
    )


def _firm_form(firm: str | None) -> Form:
    name = Field(
        "name", say("The firm's name, as it heads statements"), value=firm or "", required=True, wide=True
    )
    return Form("firm", "/firm", [Button(say("Record the name"))], fields=[name])


def _download(
    visit: Visit, name: str, packing: str, papers: Iterable[Paper], formats: Sequence[str]
) -> Response:
    require_one_of(packing, ("html", "files"))
    format = "html" if packing == "html" else visit.address.given.get("format", "text")
    require_one_of(format, formats)
    if not (listed := list(papers)):
        raise NotFound(say("there is nothing to send out for {day}", day=visit.day))
    if packing == "html":
        return attachment(visit, f"{name}.html", render_together(listed, format))
    files = as_files(listed, [format])
    if "account" in visit.address.given:
        return attachment(visit, f"{name}.{suffix_of(format)}", next(files).content)
    return attachment(visit, f"{name}.zip", zipped(files))


def _choosers(visit: Visit) -> list[Chooser]:
    given = visit.address.given
    account = Choice(
        "account", say("Account"), "text", given.get("account"), placeholder=say("every account")
    )
    day = Choice("as_of", say("Trading day"), "date", visit.day)
    first = Choice("from_day", say("From, for a period"), "date", optional_day(given.get("from_day")))
    method = Choice("method", say("Method"), "select", given.get("method"), METHODS)
    names = {"text": say("Text"), "html": "HTML", "xlsx": "Excel", "json": "JSON", "csv": "CSV"}

    def chooser(title: str, name: str, choices: list[Choice], formats: Sequence[str]) -> Chooser:
        format = Choice(
            "format", say("Format"), "select", given.get("format"), {each: names[each] for each in formats}
        )
        buttons = {f"{name}.files": say("A file for each account"), f"{name}.html": say("One page to print")}
        remark = say(
            "With no account named, the files come in a zip. In print, each account starts a new sheet."
        )
        downloads = {each: joined(" ", ["↓", text]) for each, text in buttons.items()}
        return Chooser(title, [*choices, format], downloads, remark)

    return [
        chooser(say("Statements"), "statements", [account, first, day, method], FORMATS),
        chooser(say("Margin call notices"), "call-notices", [account, day], PRINTABLE),
    ]
