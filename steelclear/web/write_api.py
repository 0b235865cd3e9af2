"""The JSON API's routes that write. Each needs a user's token."""

from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Request, Response
from fastapi import Path as InPath
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field, ValidationError
from starlette.concurrency import run_in_threadpool

from steelclear.alerts.recording import record_refused_upload
from steelclear.domain.approvals import Role
from steelclear.errors import AwaitsApproval, BadInput, Forbidden, NotReady, Refused
from steelclear.formats.choices import ColumnChoices
from steelclear.formats.folders import expand
from steelclear.formats.output.rendering import json_rows
from steelclear.ledger.arguments import day_of, optional_day
from steelclear.ledger.importing.pipeline import Options
from steelclear.ledger.settling import settle
from steelclear.ledger.writer import Writer
from steelclear.messages import N_, joined, say
from steelclear.office import proposals, users
from steelclear.office.effects import EffectChanged
from steelclear.office.requests import Import
from steelclear.reconciliation import closing, reconcile, recording
from steelclear.store.book import Book
from steelclear.table import Table
from steelclear.web import bodies
from steelclear.web.access import Caller
from steelclear.web.api import BEARER, PREFIX, Strict
from steelclear.web.uploaded_files import save_files, without_folders

M = TypeVar("M", bound=BaseModel)
Number = Annotated[int, InPath(ge=1, le=10**9)]
_REPEATED = ("column", "ignore_column")

router = APIRouter(prefix=PREFIX, dependencies=BEARER)


class _OfFiles(Strict):
    day: str = ""
    account: str = ""
    column: list[str] = Field([])
    ignore_column: list[str] = Field([])

    @property
    def choices(self) -> ColumnChoices:
        return ColumnChoices.of(self.column, self.ignore_column)


class ImportAsked(_OfFiles):
    dry_run: bool = False
    open_accounts: bool = False
    correct: bool = False
    reason: str = ""


class ReconciliationAsked(_OfFiles):
    known_at: str = ""
    complete: bool = False
    from_day: str = ""
    to_day: str = ""
    record: bool = False


class SettlementAsked(Strict):
    through: str


class ClosingAsked(Strict):
    note: str
    with_consequences: bool = False


class ReopeningAsked(Strict):
    note: str


class ApprovalAsked(Strict):
    effect: str | None = None


class RejectionAsked(Strict):
    reason: str = ""


def _post(
    path: str, summary: str, model: type[BaseModel]
) -> Callable[[Callable[..., Awaitable[Response]]], Any]:
    """A body is read by hand, after its sender's rights are known. So the schema is told of it here."""
    schema, media = model.model_json_schema(), "application/json"
    if issubclass(model, _OfFiles):
        schema["properties"]["files"] = {"type": "array", "items": {"type": "string", "format": "binary"}}
        media = "multipart/form-data"
    return router.post(
        path, summary=summary, openapi_extra={"requestBody": {"content": {media: {"schema": schema}}}}
    )


@_post("/imports", N_("Record files as one batch"), ImportAsked)
async def imports(request: Request) -> Response:
    def work(writer: Writer, asked: ImportAsked, files: Sequence[Path]) -> dict[str, Any]:
        options = Options(
            day=optional_day(asked.day),
            account=asked.account or None,
            dry_run=asked.dry_run,
            open_accounts=asked.open_accounts,
            correct=asked.correct,
            reason=asked.reason or None,
            choices=asked.choices,
        )
        wanted = Import(options=options, files=tuple(files))
        try:
            with proposals.proposing(writer, wanted):
                done = wanted.run(writer)
        except BadInput as refusal:
            # A person sees a refusal in the console, but nobody may be watching a script.
            if not asked.dry_run:
                named = BadInput(
                    each._replace(file=without_folders(each.file, files)) for each in refusal.problems
                )
                record_refused_upload(
                    writer, request.app.state.alerts, named.problems[0].file or files[0].name, named
                )
            raise
        tables = {"files": json_rows(done.files), "changes": json_rows(done.changes)}
        return {**tables, "notes": done.files.notes, "batch": done.batch, "seal": done.seal}

    return await _with_files(request, ImportAsked, work)


@_post("/reconciliations", N_("Compare files with the ledger"), ReconciliationAsked)
async def reconciliations(request: Request) -> Response:
    def work(writer: Writer, asked: ReconciliationAsked, files: Sequence[Path]) -> dict[str, Any]:
        period = reconcile.period_of(asked.complete, optional_day(asked.from_day), optional_day(asked.to_day))
        options = reconcile.Options(optional_day(asked.day), asked.account or None, period, asked.choices)
        found = recording.reconcile_files(writer, files, options, asked.record, asked.known_at or None)
        tables = {"breaks": json_rows(found), "terms": json_rows(found.terms)}
        return {**tables, "notes": found.notes, "batch": found.batch, "seal": found.seal}

    return await _with_files(request, ReconciliationAsked, work)


@_post("/settlements", N_("Settle every day not yet settled"), SettlementAsked)
async def settlements(request: Request) -> Response:
    writer, asked = _writer(request), await _json(request, SettlementAsked)
    try:
        done = await run_in_threadpool(settle, writer, day_of(asked.through))
    except (BadInput, NotReady) as refusal:
        return _problems(refusal, ())
    days = [day.isoformat() for day in done.days]
    return JSONResponse({"days": days, "notes": done.notes, "batch": done.batch, "seal": done.seal})


@_post("/breaks/{number}/close", N_("Close a break"), ClosingAsked)
async def close_break(request: Request, number: Number) -> Response:
    writer, asked = _writer(request), await _json(request, ClosingAsked)
    done = await run_in_threadpool(
        closing.close_breaks, writer, [number], asked.note, asked.with_consequences
    )
    return JSONResponse({"breaks": done.numbers, "notes": done.notes, **done._asdict()})


@_post("/breaks/{number}/reopen", N_("Reopen a break"), ReopeningAsked)
async def reopen_break(request: Request, number: Number) -> Response:
    writer, asked = _writer(request), await _json(request, ReopeningAsked)
    done = await run_in_threadpool(closing.reopen_breaks, writer, [number], asked.note)
    return JSONResponse(done._asdict())


@router.get("/proposals", summary=N_("The corrections that were proposed"))
def listed_proposals(request: Request) -> list[dict[str, Any]]:
    with request.app.state.database.reading() as connection:
        rows = json_rows(Table(proposals.Proposal._fields, proposals.proposals(Book.known_at(connection))))
        return [{**row, **proposals.as_shown(connection, int(str(row["proposal"])))} for row in rows]


@_post("/proposals/{number}/approve", N_("Approve a proposal, and so record it"), ApprovalAsked)
async def approve(request: Request, number: Number) -> Response:
    writer, asked = _writer(request, "approver"), await _json(request, ApprovalAsked)
    try:
        done = await run_in_threadpool(proposals.approve, writer, number, asked.effect)
    except EffectChanged as changed:
        tables = {name: json_rows(table) for name, table in changed.effect._asdict().items()}
        return JSONResponse({"detail": str(changed), "effect": changed.effect.digest, **tables}, 409)
    return JSONResponse(done._asdict())


@_post("/proposals/{number}/reject", N_("Reject a proposal, with a reason"), RejectionAsked)
async def reject(request: Request, number: Number) -> Response:
    writer, asked = _writer(request, "approver"), await _json(request, RejectionAsked)
    return JSONResponse((await run_in_threadpool(proposals.reject, writer, number, asked.reason))._asdict())


def _writer(request: Request, role: Role = "clerk") -> Writer:
    caller: Caller = request.state.caller
    # A browser sends its cookie by itself, so a cookie is not enough.
    if not (caller.user and caller.has_api_token):
        raise Forbidden(say("writing needs a user's own token, from `user token`"))
    users.require(caller.user, role)
    return caller.writer(request.app.state.database)


async def _json(request: Request, model: type[M]) -> M:
    body = await bodies.limited(request, bodies.LARGEST_FORM_BYTES).body()
    with _validating():
        return model.model_validate_json(body or b"{}")


async def _with_files(
    request: Request, model: type[M], work: Callable[[Writer, M, Sequence[Path]], dict[str, Any]]
) -> Response:
    writer, form = _writer(request), await bodies.form_of(request, with_files=True)

    def run() -> Response:
        given = {
            name: bodies.texts_of(form, name) if name in _REPEATED else bodies.text_of(form, name)
            for name in form
        }
        with _validating():
            asked = model.model_validate({name: value for name, value in given.items() if name != "files"})
        with TemporaryDirectory(prefix="steelclear-") as folder:
            files = save_files(form, Path(folder))
            try:
                return JSONResponse(_named_as_sent(work(writer, asked, expand(files, None).files), files))
            except AwaitsApproval as waiting:
                return JSONResponse({"proposal": waiting.proposal}, 202)
            except BadInput as refusal:
                return _problems(refusal, files)

    try:
        return await run_in_threadpool(run)
    finally:
        await form.close()


def _problems(refusal: Refused, files: Sequence[Path]) -> Response:
    problems = refusal.problems if isinstance(refusal, BadInput) else ()
    listed = [
        {"file": each.file or None, "line": each.line or None, "cause": each.cause} for each in problems
    ]
    return JSONResponse(_named_as_sent({"detail": str(refusal), "problems": listed}, files), 422)


def _named_as_sent(value: Any, files: Sequence[Path]) -> Any:
    if isinstance(value, dict):
        return {name: _named_as_sent(each, files) for name, each in value.items()}
    if isinstance(value, list):
        return [_named_as_sent(each, files) for each in value]
    return without_folders(value, files) if isinstance(value, str) else value


@contextmanager
def _validating() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        faults = (": ".join([*map(str, each["loc"][:1]), each["msg"]]) for each in error.errors())
        raise Refused(joined("; ", faults)) from None
