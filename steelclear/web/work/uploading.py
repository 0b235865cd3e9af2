"""Files on their way in: uploaded, previewed, and then recorded or reconciled."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace

from steelclear.errors import Refused
from steelclear.formats.choices import ColumnChoices
from steelclear.formats.folders import expand
from steelclear.formats.output.rendering import render
from steelclear.formats.values import first_few
from steelclear.ledger.arguments import optional_day
from steelclear.ledger.importing.pipeline import Options
from steelclear.messages import say
from steelclear.office import column_answers
from steelclear.office.effects import insisting_on
from steelclear.office.previews import Preview, preview_of
from steelclear.office.proposals import proposing
from steelclear.office.requests import Adopt, Import
from steelclear.reconciliation import reconcile
from steelclear.reconciliation.recording import reconcile_files
from steelclear.web.bodies import LARGEST_UPLOAD_BYTES, MOST_FILES
from steelclear.web.forms import Button, Field, Form, Link
from steelclear.web.page import Page
from steelclear.web.uploaded_files import save_file, save_files
from steelclear.web.visit import Visit
from steelclear.web.work.jobs import Job
from steelclear.web.work.office import Office, Post

_FILES_NAMED = 3
ANSWER = "answer:"  # and the heading: the name of a field that says what a column means


def upload_page(_: Office, visit: Visit) -> Page:
    reconciles = visit.address.given.get("kind") == "reconcile"
    tabs = [
        Link(say("Record files"), visit.address.live("/upload"), not reconciles),
        Link(say("Reconcile files"), visit.address.live("/upload", kind="reconcile"), reconciles),
    ]
    limits = say(
        "At most {files:,} files and {size} MiB at a time.", files=MOST_FILES, size=LARGEST_UPLOAD_BYTES >> 20
    )
    form = upload_form(Job(visit.caller.name, "reconcile" if reconciles else "import"))
    return Page(
        say("Upload"),
        limits,
        actions=[Link(say("Templates"), visit.address.live("/templates"))],
        tabs=tabs,
        forms=[form],
    )


def upload_form(job: Job, replaces: bool = False) -> Form:
    text = say(
        "Trades, cash, prices, statements or any other table, as they were saved. You will see a preview "
        "first."
    )
    if job.purpose == "reconcile":
        text = say(
            "Statements, or another system's trades, cash, positions or prices. They are only compared."
        )
    return Form(
        "upload",
        "/upload",
        [Button(say("Preview") if job.purpose == "import" else say("Compare"))],
        title=say("Upload the mended files") if replaces else "",
        text=say("Choose all the files again, and not only those that you mended.") if replaces else text,
        fields=[Field("files", say("Files"), "file", required=True, wide=True), *option_fields(job)],
        hidden={"purpose": job.purpose, "replaces": job.id if replaces else ""},
    )


def option_fields(job: Job) -> list[Field]:
    tick = Field("open_accounts", say("Open unknown accounts"), "checkbox", "yes" * job.open_accounts)
    if job.purpose == "reconcile":
        tick = Field(
            "complete", say("The files cover every account and day"), "checkbox", "yes" * job.complete
        )
    return [
        Field("day", say("Trading day, if a file gives none"), "date", job.day),
        Field("account", say("Account, if a file names none"), value=job.account),
        tick,
    ]


def upload(post: Post) -> str:
    job = Job(post.caller.name, "reconcile" if post.text("purpose") == "reconcile" else "import")
    job.files = save_files(post.form, job.folder)
    job.title = first_few([path.name for path in job.files], _FILES_NAMED)
    _take_options(post, job)
    if replaced := post.discard_replaced_job():
        job.answers = replaced.answers
    return preview(post, job)


def typed_in(
    post: Post, title: str, name: str, rows: Sequence[Mapping[str, str]], typed: Mapping[str, str]
) -> str:
    """A form becomes a small table, so that it is checked and recorded as any file is."""
    columns, text = dict.fromkeys(name for row in rows for name in row), io.StringIO()
    table = csv.DictWriter(text, list(columns), lineterminator="\n")
    table.writeheader()
    table.writerows(rows)
    job = Job(post.caller.name, "import", title, typed=typed)
    return _preview_content(post, job, name, text.getvalue().encode(errors="replace"))


def preview(post: Post, job: Job, after_step: int = 0) -> str:
    def work() -> object:
        if job.purpose == "reconcile":
            return _reconciled(post, job, record=False)
        return preview_of(post.writer, _request(post, job))

    post.office.jobs.run(job, "preview", work, after_step)
    return post.page_of(job)


def press_button(post: Post) -> str:
    """A button on a job's page."""
    job, shown = post.office.jobs.get(post.text("job"), post.caller.name), post.number("shown")
    step, outcome = post.text("step"), job.outcome
    if step == "discard":
        post.office.jobs.discard(job)
        return post.address.live("/today")
    if job.step != shown or job.purpose == "settle":
        return post.page_of(job)
    if step == "terms" and isinstance(outcome, reconcile.Reconciliation):
        terms = Job(job.owner, "import", say("The rates that {files} imply", files=job.title))
        return _preview_content(post, terms, "implied-terms.csv", render(outcome.terms, "csv"))
    if step == "record" and job.stage == "preview":
        _record(post, job, shown)
        return post.page_of(job)
    if step == "forget" and isinstance(outcome, Preview):
        column_answers.forget(post.office.database, outcome.answered)
        job.answers = {}
    elif step == "answer":
        _take_options(post, job)
    return preview(post, job, shown)


def _preview_content(post: Post, job: Job, name: str, content: bytes) -> str:
    job.files = [save_file(io.BytesIO(content), job.folder, name)]
    return preview(post, job)


def _take_options(post: Post, job: Job) -> None:
    job.day, job.account = post.text("day"), post.text("account")
    job.open_accounts, job.complete = bool(post.text("open_accounts")), bool(post.text("complete"))
    job.answers = job.answers | {
        name.removeprefix(ANSWER): post.text(name) for name in post.form if name.startswith(ANSWER)
    }


def _record(post: Post, job: Job, shown: int) -> None:
    outcome, reason = job.outcome, post.text("reason") or None
    if isinstance(outcome, reconcile.Reconciliation):
        post.office.jobs.run(job, "record", lambda: _reconciled(post, job, record=True), shown)
    if not isinstance(outcome, Preview):
        return
    if outcome.effect and not reason:
        raise Refused(say("a correction needs its reason"))

    def work() -> object:
        request, writer = _request(post, job), post.writer
        request = replace(
            request, options=replace(request.options, correct=bool(outcome.effect), reason=reason)
        )
        column_answers.remember(writer.database, outcome.answered)
        watching = replace(writer, watch=insisting_on(outcome.effect.digest)) if outcome.effect else writer
        with proposing(writer, request):
            return request.run(watching)

    post.office.jobs.run(job, "record", work, shown)


def _request(post: Post, job: Job) -> Import | Adopt:
    if job.extras:
        return Adopt(options=Options(), extras=job.extras)
    options = Options(
        day=optional_day(job.day),
        account=job.account or None,
        open_accounts=job.open_accounts,
        choices=_choices(post, job),
    )
    return Import(options=options, files=tuple(expand(job.files, None).files))


def _reconciled(post: Post, job: Job, record: bool) -> reconcile.Reconciliation:
    period = reconcile.period_of(job.complete, None, None)
    options = reconcile.Options(optional_day(job.day), job.account or None, period, _choices(post, job))
    found = reconcile_files(post.writer, expand(job.files, None).files, options, record)
    if record:
        column_answers.remember(post.office.database, found._answered)
    return found


def _choices(post: Post, job: Job) -> ColumnChoices:
    with post.office.database.reading() as connection:
        return ColumnChoices(ColumnChoices.of(job.answers).given, column_answers.remembered(connection))
