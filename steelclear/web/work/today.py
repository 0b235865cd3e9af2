"""Today's work: what has come in, what is missing or waiting, and one next step."""

from collections.abc import Iterator
from datetime import datetime

from steelclear.domain.calendar import SHANGHAI
from steelclear.errors import AwaitsApproval, Refused
from steelclear.ledger import showing
from steelclear.ledger.arguments import day_of
from steelclear.ledger.settling import closes_at, settle
from steelclear.messages import say
from steelclear.office import proposals
from steelclear.office.previews import Preview
from steelclear.office.today import DayInHand, day_in_hand
from steelclear.office.users import key_of
from steelclear.projections.view import Query
from steelclear.table import Row, Table
from steelclear.web.cells import Cell
from steelclear.web.forms import Banner, Button, Field, Form, Link
from steelclear.web.page import Fact, Page
from steelclear.web.panels import Panel, held
from steelclear.web.visit import Visit
from steelclear.web.work.jobs import Job
from steelclear.web.work.office import Office, Post

_ARRIVED = "trading_day fills lots cash_movements cash prices statements? instructions?"
_CALLS_FOR = {
    "running": say("it is still running."),
    "refused": say("it was refused. Mend it, or discard it."),
    "unconfirmed": say("it waits for you to confirm it."),
}


def today(office: Office, visit: Visit) -> Page:
    book, live, in_hand = visit.book, visit.address.live, _in_hand(office, visit)
    counts = {
        view: showing.show(book, view, query=Query((), limit=0)).total if book.last_settled else 0
        for view in ("breaks", "calls")
    }
    waiting = [each for each in proposals.proposals(book) if each.status == "waiting"]
    figures = [
        Fact(
            say("Last settled"),
            Cell(str(book.last_settled or "–"), link=live("/") if book.last_settled else None),
        ),
        Fact(say("Next to settle"), Cell(str(in_hand.day or "–"))),
        Fact(say("Open breaks"), _count(counts["breaks"], live("/reconciliation"))),
        Fact(say("Margin calls"), _count(counts["calls"], live("/"))),
        Fact(say("Waiting for approval"), _count(len(waiting), live("/proposals"))),
    ]
    arrived = Panel(
        "arrived",
        say("What has come in, and is not yet settled"),
        held(in_hand.arrived),
        empty=say("Nothing yet."),
        columns=_ARRIVED,
        actions=lambda row: [Link(say("Look"), live("/inputs", to_day=row["trading_day"]))],
        in_the_books=False,
        sortable=False,
        downloads=False,
    )
    actions, forms = [Link(say("Statements"), live("/statements"))], []
    if visit.caller.may("clerk"):
        reconcile = Link(say("Reconcile files"), live("/upload", kind="reconcile"))
        actions = [Link(say("Upload"), live("/upload")), reconcile, *actions]
        forms = [_next_step(office, visit, in_hand, waiting, counts["breaks"])]
    return Page(
        say("Today's work"),
        actions=actions,
        banners=list(_banners(visit, in_hand)),
        forms=forms,
        figures=figures,
        panels=[arrived, _jobs(office, visit)],
    )


def settle_through(post: Post) -> str:
    through, writer, jobs = day_of(post.text("through")), post.writer, post.office.jobs
    title = say("Through {day}", day=through)
    for job in jobs.of(post.caller.name):
        if (job.purpose, job.title) == ("settle", title) and not isinstance(job.outcome, Refused):
            return post.page_of(job)  # A second click joins the first.
    job = Job(post.caller.name, "settle", title)
    jobs.run(job, "record", lambda: settle(writer, through, lambda *done: setattr(job, "progress", done)))
    return post.page_of(job)


def _in_hand(office: Office, visit: Visit) -> DayInHand:
    book, day = visit.book, visit.book.next_day()
    state = book.seal, day and datetime.now(SHANGHAI) >= closes_at(book.reference, day)
    kept = office.in_hand
    if kept is None or kept[0] != state:
        kept = office.in_hand = state, day_in_hand(book)
    return kept[1]


def _count(count: int, link: str) -> Cell:
    return Cell(f"{count:,}", "bad" if count else "nil", link)


def _banners(visit: Visit, in_hand: DayInHand) -> Iterator[Banner]:
    if not visit.caller.may("clerk") and not visit.caller.user:
        yield Banner(
            "past", say("This console only reads. Work in it needs a user: whoever runs it can make one.")
        )
    if in_hand.lacks:
        yield Banner("past", in_hand.lacks)
    yield from (Banner("bad", say("Check before settling: {doubt}", doubt=each)) for each in in_hand.doubts)
    if visit.rate_warnings:
        text = say("This ledger charges the rulebooks' minimum rates, and the exchange charges more.")
        link = Link(say("Take up the published rates"), visit.address.live("/enter", kind="published"))
        yield Banner("past", text, link if visit.caller.may("clerk") else None)


def _next_step(
    office: Office, visit: Visit, in_hand: DayInHand, waiting: list[proposals.Proposal], breaks: int
) -> Form:
    def go(text: str, button: str, path: str, **parameters: object) -> Form:
        link = Button(button, url=visit.address.live(path, **parameters))
        return Form("next", path, [link], title=say("Next step"), text=text, leads=True)

    caller, settled = visit.caller, visit.book.last_settled
    for job in office.jobs.of(caller.name):
        if (status := _status(job)) in _CALLS_FOR:
            text = say("{work}: {what}", work=job.title, what=_CALLS_FOR[status])
            return go(text, say("Open it"), "/work", job=job.id)
    others = [each for each in waiting if key_of(each.author) != key_of(caller.name)]
    if others and caller.may("approver"):
        text = say("A correction by {author} waits for approval.", author=others[0].author)
        return go(text, say("Look at it"), "/proposal", number=others[0].proposal)
    if in_hand.has_inputs and not in_hand.lacks:
        text = say("{day} has all that it needs. Settle it once all its files are in.", day=in_hand.day)
        through = Field("through", say("Settle through"), "date", str(in_hand.day), required=True)
        return Form(
            "next",
            "/settle",
            [Button(say("Settle"))],
            title=say("Next step"),
            text=text,
            fields=[through],
            leads=True,
        )
    if in_hand.has_inputs:
        return go(say("Upload what {day} still lacks.", day=in_hand.day), say("Upload"), "/upload")
    if settled is None:
        text = say("Upload the first day's accounts, cash, trades and prices, or a statement.")
        return go(text, say("Upload"), "/upload")
    if not in_hand.is_last_reconciled:
        text = say("{day} is settled. Compare it with the statements that you were sent.", day=settled)
        return go(text, say("Reconcile files"), "/upload", kind="reconcile")
    if breaks:
        text = say("{count:,} break(s) are open. Correct the books, or close each with a note.", count=breaks)
        return go(text, say("See the breaks"), "/reconciliation")
    text = say("{day} is settled and reconciled. Send out its statements.", day=settled)
    return go(text, say("Statements"), "/statements")


def _status(job: Job) -> str:
    if job.outcome is None:
        return "running"
    if isinstance(job.outcome, AwaitsApproval):
        return "proposed"
    if isinstance(job.outcome, Refused):
        return "stopped" if job.purpose == "settle" else "refused"
    is_idle = isinstance(job.outcome, Preview) and job.outcome.adds_nothing
    return "done" if job.stage == "record" or is_idle else "unconfirmed"


def _jobs(office: Office, visit: Visit) -> Panel:
    def actions(row: Row) -> list[Link]:
        is_own = row["operator"] == visit.caller.name and visit.caller.may("clerk")
        return [Link(say("Open it"), visit.address.live("/work", job=row["job"]))] if is_own else []

    rows = ((each.id, each.begun, each.owner, each.title, _status(each)) for each in office.jobs.all())
    table = Table(("job", "begun", "operator", "work", "status"), rows)
    columns = "begun operator work status"
    return Panel(
        "jobs",
        say("Recent work"),
        held(table),
        columns=columns,
        actions=actions,
        sortable=False,
        downloads=False,
    )
