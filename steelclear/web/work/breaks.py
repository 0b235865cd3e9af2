"""Closing and reopening one break."""

from datetime import date

from steelclear.errors import NotFound
from steelclear.ledger import showing
from steelclear.messages import say
from steelclear.reconciliation.closing import close_breaks, reopen_breaks
from steelclear.web.forms import Button, Field, Form
from steelclear.web.page import Page, facts_of
from steelclear.web.visit import Visit
from steelclear.web.work.office import Office, Post

_AFTER_EVERY_DAY = date(2099, 12, 31)
_SHOWN = "trading_day account kind contract ledger outside difference cause"


def break_page(_: Office, visit: Visit) -> Page:
    number, note = visit.address.number("number"), Field("note", say("Why"), required=True, wide=True)
    follow = Field("with_consequences", say("Close the breaks that follow from it too"), "checkbox", "yes")
    ways = {
        "breaks": (Button(say("Close the break"), "close"), [note, follow]),
        "closed_breaks": (Button(say("Reopen the break"), "reopen"), [note]),
    }
    for view, (button, fields) in ways.items():
        for row in showing.show(visit.book, view, _AFTER_EVERY_DAY):
            if row["break"] == number:
                form = Form("break", "/break", [button], fields=fields, hidden={"number": number})
                return Page(
                    say("Break {number}", number=number), facts=facts_of(visit, row, _SHOWN), forms=[form]
                )
    raise NotFound(say("there is no break {number}; `show breaks` lists those that are open", number=number))


def close_or_reopen(post: Post) -> str:
    numbers, note = [post.number("number")], post.text("note")
    if post.text("step") == "reopen":
        reopen_breaks(post.writer, numbers, note)
    else:
        close_breaks(post.writer, numbers, note, bool(post.text("with_consequences")))
    return post.address.live("/reconciliation")
