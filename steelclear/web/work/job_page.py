"""A job's page: its progress, what stops it, its preview, or its result."""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from steelclear.errors import AwaitsApproval, BadInput, Refused
from steelclear.formats.choices import IGNORED, Answer, answers_in
from steelclear.ledger.draft import needs_approval
from steelclear.ledger.importing.pipeline import Imported
from steelclear.ledger.settling import Settled
from steelclear.messages import edited, say, worded
from steelclear.office.previews import Preview
from steelclear.reconciliation.reconcile import Reconciliation
from steelclear.table import Table
from steelclear.web.forms import Banner, Button, Field, Form, Link
from steelclear.web.page import Page
from steelclear.web.panels import unrecorded
from steelclear.web.uploaded_files import without_folders
from steelclear.web.visit import Visit
from steelclear.web.wording import label
from steelclear.web.work.effects import effect_panels, figures_panel, records_panel
from steelclear.web.work.entries import entry_form
from steelclear.web.work.jobs import Job
from steelclear.web.work.office import Office
from steelclear.web.work.uploading import ANSWER, option_fields, upload_form

_FILES = (
    "file kind recorded skipped? amended? cancelled? out_of_scope? first_day? last_day? accounts? "
    "lots_bought? lots_sold? lots_held? deposits? withdrawals?"
)
_BREAKS = "break? trading_day? account? kind contract? ledger outside difference cause file? line?"


def job_page(office: Office, visit: Visit) -> Page:
    job = office.jobs.get(visit.address.text("job"), visit.caller.name)
    shown = _JobPages(visit, job)
    match shown.outcome:
        case None:
            seconds = int(time.monotonic() - job.started)
            text = say(
                "Working, for {seconds} second(s) so far. It goes on if you close this page.", seconds=seconds
            )
            page = Page("", banners=[Banner("past", text)], progress=job.progress)
        case AwaitsApproval(proposal=number):
            link = Link(say("See the proposal"), visit.address.live("/proposal", number=number))
            text = say(
                "Sent for approval, as proposal {number}. The books change once it is approved.",
                number=number,
            )
            page = Page("", banners=[Banner("good", text, link)], forms=[shown.onward()])
        case Refused() as refusal:
            page = shown.refused(refusal)
        case Preview() as preview:
            page = shown.previewed(preview)
        case Reconciliation() as found:
            page = shown.compared(found)
        case Imported() | Settled() as done:
            page = shown.done(done)
    titles = {"import": say("Record files"), "reconcile": say("Reconcile files"), "settle": say("Settle")}
    by_hand = job.typed or job.extras
    return replace(page, title=say("Enter by hand") if by_hand else titles[job.purpose], subtitle=job.title)


class _JobPages:
    """A page for each kind of outcome. `job_page` gives it its title."""

    def __init__(self, visit: Visit, job: Job) -> None:
        # The job may run on meanwhile. Its step is read first, so no form confirms an unseen outcome.
        self._visit, self._job, self._step, self.outcome = visit, job, job.step, job.outcome

    def onward(self, *more: Button) -> Form:
        today = Button(say("On to the next step"), url=self._visit.address.live("/today"))
        return self._form("onward", [today, *more])

    def refused(self, refusal: Refused) -> Page:
        job = self._job
        if not isinstance(refusal, BadInput) or job.purpose == "settle":
            again = [] if job.purpose == "settle" else [Button(say("Try again"), "again")]
            return Page(
                "", banners=[Banner("bad", self._for_the_page(str(refusal)))], forms=[self.onward(*again)]
            )
        causes = ((each.file or None, each.line or None, each.cause) for each in refusal.problems)
        problems = self._worded(Table(("file", "line", "cause"), causes))
        text = say("{count:,} problem(s), so nothing was recorded.", count=len(problems))
        columns = "cause" if job.typed else "file? line? cause"
        forms = [entry_form(job.typed, replaces=job.id)] if job.typed else self._ways_to_mend(refusal)
        return Page(
            "",
            banners=[Banner("bad", text)],
            panels=[unrecorded("problems", say("Problems"), problems, columns)],
            forms=[*forms, self._form("discard", [Button(say("Discard"), "discard")])],
        )

    def previewed(self, preview: Preview) -> Page:
        discard = Button(say("Discard"), "discard", skips_checks=True)
        panels = [unrecorded("files", say("What the files hold"), self._worded(preview.files), _FILES)]
        more = (
            [Button(say("Ask about the columns again"), "forget", skips_checks=True)]
            if preview.answered
            else []
        )
        notes = [_answered(*each) for said in preview.answered.values() for each in said.items()]
        if preview.adds_nothing:
            banner = Banner("past", say("All of this is recorded already, so there is nothing to add."))
            return Page("", banners=[banner], panels=panels, forms=[self._form("confirm", [discard, *more])])
        if preview.effect is None:
            banner = Banner("past", say("This is a preview. Nothing is recorded until you confirm it."))
            form = self._form("confirm", [Button(say("Confirm and record"), "record"), discard, *more])
            if self._job.typed:
                panels = [records_panel(preview.records)]
            return Page("", banners=[banner], panels=panels, notes=notes, forms=[form])
        banner = Banner("past", say("This is a correction. Check what would change, and give the reason."))
        confirm = (
            say("Send for approval") if needs_approval(self._visit.book) else say("Confirm the correction")
        )
        reason = Field("reason", say("Reason for the correction"), required=True, wide=True)
        form = replace(self._form("confirm", [Button(confirm, "record"), discard, *more]), fields=[reason])
        if self._job.typed:
            panels, notes = [], [*notes, *map(self._for_the_page, preview.files.notes)]
        return Page(
            "", banners=[banner], panels=[*panels, *effect_panels(preview.effect)], notes=notes, forms=[form]
        )

    def compared(self, found: Reconciliation) -> Page:
        roots, recorded = sum(row["root"] is True for row in found), self._job.stage == "record"
        text = say("{count:,} break(s), of which {roots:,} are root causes.", count=len(found), roots=roots)
        banners = [Banner("bad", text) if found else Banner("good", say("No breaks."))]
        buttons = [Button(say("Accept the implied rates as terms"), "terms")] if found.terms else []
        buttons.append(Button(say("Compare again"), "again"))
        form = self._form(
            "confirm",
            [Button(say("Record this result"), "record"), *buttons, Button(say("Discard"), "discard")],
        )
        if recorded:
            link = Link(say("Reconciliation"), self._visit.address.live("/reconciliation"))
            banners.append(Banner("good", say("Recorded, in batch {batch}.", batch=found.batch), link))
            form = self.onward(*buttons)
        breaks, terms = self._worded(found), self._worded(found.terms)
        columns = " ".join(f"{name}?" for name in terms.columns)
        panels = [
            unrecorded("breaks", say("Breaks"), breaks, _BREAKS),
            unrecorded("terms", say("The rates that the files imply"), terms, columns),
        ]
        return Page("", banners=banners, panels=panels, notes=breaks.notes, forms=[form])

    def done(self, done: Imported | Settled) -> Page:
        if isinstance(done, Imported):
            text = say("Recorded, in batch {batch}.", batch=done.batch)
            if not done.added_a_batch:
                text = say("All of this is recorded already, so there is nothing to add.")
            link = Link(say("See the batch"), self._visit.address.live("/batch", batch=done.batch))
            changes = figures_panel(done.changes)
            return Page("", banners=[Banner("good", text, link)], panels=[changes], forms=[self.onward()])
        text = say("Nothing to settle.")
        if days := done.days:
            text = say(
                "Settled {count:,} trading day(s), {first} to {last}.",
                count=len(days),
                first=days[0],
                last=days[-1],
            )
        link = Link(say("The day at a glance"), self._visit.address.live("/"))
        return Page("", banners=[Banner("good", text, link)], forms=[self.onward()])

    def _ways_to_mend(self, refusal: BadInput) -> list[Form]:
        if not self._job.files:
            return []
        offered: dict[str, dict[str, str]] = defaultdict(dict)
        for answer in (each for problem in refusal.problems for each in answers_in(problem.cause)):
            offered[answer.heading][answer.meaning] = _as_a_choice(answer)
        # That heading stands in a message for whichever the clerk picks.
        offered.pop("HEADING", None)
        questions = [
            Field(
                ANSWER + heading,
                say("The column “{heading}”", heading=heading),
                "radio",
                options=list(said.items()),
            )
            for heading, said in offered.items()
        ]
        more = replace(
            self._form("answer", [Button(say("Try again"), "answer")]),
            title=say("Say more about the same files"),
            text=say("An answer about a column is remembered for tables with the same headings.")
            if questions
            else "",
            fields=[*questions, *option_fields(self._job)],
        )
        again = upload_form(self._job, replaces=True)
        may_be_answered = questions or any(
            each.may_be_early or "--" in each.cause for each in refusal.problems
        )
        return [more, again] if may_be_answered else [again]

    def _form(self, name: str, buttons: Sequence[Button]) -> Form:
        return Form(name, "/work", buttons, hidden={"job": self._job.id, "shown": self._step})

    def _worded(self, table: Table) -> Table:
        sentences = ("file", "cause")
        found = table.holding(
            {
                name: self._for_the_page(value) if name in sentences and isinstance(value, str) else value
                for name, value in row.items()
            }
            for row in table
        )
        found.notes = [self._for_the_page(note) for note in table.notes]
        return found

    def _for_the_page(self, message: str) -> str:
        """With the files' own names, and this page's controls in place of the command line's options."""
        controls: list[tuple[str, str]] = [(answer, _as_a_choice(answer)) for answer in answers_in(message)]
        controls += [(f"--{each.name.replace('_', '-')}", each.label) for each in option_fields(self._job)]
        text = without_folders(worded(message, self._visit.language), self._job.files)
        for option, control in controls:
            text = text.replace(option, f"“{worded(control, self._visit.language)}”")
        # It stays a message, so that the page can still tell its commands from a user's text.
        return edited(message, lambda _: text)


def _as_a_choice(answer: Answer) -> str:
    return (
        say("Pass it over")
        if answer.meaning == IGNORED
        else say("Read it as {field}", field=label(answer.meaning))
    )


def _answered(heading: str, meaning: str) -> str:
    if meaning == IGNORED:
        return say("the column “{heading}” is passed over, as a clerk answered", heading=heading)
    return say(
        "the column “{heading}” is read as {field}, as a clerk answered",
        heading=heading,
        field=label(meaning),
    )
