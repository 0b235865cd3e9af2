"""Corrections that wait for a second person.

The log has each proposal and its fate. Its files wait beside the log, and approving runs the command again.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Literal, NamedTuple, cast

from pydantic import Field, TypeAdapter
from sqlalchemy import Connection, delete, select

from steelclear.domain.approvals import CorrectionProposed, ProposalDecided
from steelclear.errors import AwaitsApproval, BadInput, Conflict, Forbidden, NotFound, Refused
from steelclear.formats.output.rendering import json_rows
from steelclear.ledger.draft import Draft, NeedsApproval, Outcome, storable
from steelclear.ledger.writer import Receipt, Writer
from steelclear.messages import say
from steelclear.office import users
from steelclear.office.effects import Effect, effect_of, insisting_on
from steelclear.office.requests import Request
from steelclear.projections.log import recorded_at
from steelclear.store import private
from steelclear.store.book import Book
from steelclear.store.entry import believed
from steelclear.store.private import proposal_files, proposal_papers
from steelclear.store.seals import Source

LARGEST_FILES_BYTES = 256 << 20
_ROWS_KEPT = 1000  # of each table, for those who list proposals


class Proposal(NamedTuple):
    proposal: int
    status: Literal["waiting", "approved", "rejected"]
    command: str
    author: str
    reason: str | None
    proposed_at: datetime
    files: str | None
    accounts: int
    first_day: date | None
    effect: str
    decided_by: str | None = None
    decision_note: str | None = None
    batch: int | None = None  # of the decision


@contextmanager
def proposing(writer: Writer, request: Request) -> Iterator[None]:
    """Around running a request. If it needs approval and its author has signed in, it becomes a proposal."""
    try:
        yield
    except NeedsApproval:
        if writer.signed_in is None:
            raise
        raise AwaitsApproval(_propose(replace(writer, watch=None), request)) from None


def proposals(book: Book) -> list[Proposal]:
    found: dict[str, Proposal] = {}
    for entry in sorted(believed(book.log.history([CorrectionProposed.aggregate]))):
        event, header = entry.event, book.log.header(entry.batch)
        if isinstance(event, CorrectionProposed):
            found[event.proposal] = Proposal(
                proposal=int(event.proposal),
                status="waiting",
                command=event.command,
                author=header.operator,
                reason=header.reason,
                proposed_at=recorded_at(header),
                files="; ".join(file.name for file in header.files) or None,
                accounts=event.accounts,
                first_day=event.first_day,
                effect=event.effect,
            )
        elif isinstance(event, ProposalDecided):
            found[event.proposal] = found[event.proposal]._replace(
                status="approved" if event.approved else "rejected",
                decided_by=header.approved_by or header.operator,
                decision_note=None if event.approved else header.reason,
                batch=header.batch,
            )
    return list(found.values())


def proposal(book: Book, number: int) -> Proposal:
    if (found := next((each for each in proposals(book) if each.proposal == number), None)) is None:
        raise NotFound(say("there is no proposal {number}", number=number))
    return found


def as_shown(connection: Connection, number: int) -> dict[str, Any]:
    """The first rows of its effect when it was proposed, as JSON has them."""
    query = select(proposal_papers.c.shown).where(proposal_papers.c.proposal == number)
    stored = connection.scalar(query) if private.exists(connection, proposal_papers) else None
    return cast(dict[str, Any], json.loads(stored)) if stored else {}


def effect_now(writer: Writer, number: int) -> Effect:
    with _kept(writer, number) as request:
        return effect_of(writer, request)


def approve(writer: Writer, number: int, effect: str | None = None) -> Receipt:
    """`effect` is the digest of what the approver was shown; by default, of what the author was."""
    with Book.reading(writer.database) as book:
        waiting, approver = _to_decide(writer, book, number)

    def decide(outcome: Outcome) -> None:
        _to_decide(writer, outcome.draft.book, number)
        insisting_on(effect or waiting.effect)(outcome)
        _close(outcome.draft, number, approved=True)

    with _kept(writer, number) as request:
        done = request.run(
            Writer(writer.database, signed_in=lambda _: waiting.author, approved_by=approver, watch=decide)
        )
    return Receipt(cast(int, done.batch), cast(str, done.seal))


def reject(writer: Writer, number: int, reason: str) -> Receipt:
    def work(draft: Draft) -> Receipt:
        _to_decide(writer, draft.book, number)
        if not draft.reason:
            raise Refused(say("rejecting a proposal needs a reason"))
        _close(draft, number, approved=False)
        return Receipt.of(draft.commit())

    return writer.write("reject", work, reason)


def _propose(writer: Writer, request: Request) -> int:
    if sum(path.stat().st_size for path in request.files) > LARGEST_FILES_BYTES:
        raise Refused(say("a proposal's files may hold at most {most} MiB", most=LARGEST_FILES_BYTES >> 20))
    effect = effect_of(writer, request)
    files = [(storable(path.name), path.read_bytes()) for path in request.files]

    def work(draft: Draft) -> int:
        known, connection, changes = proposals(draft.book), draft.book.connection, effect.changes
        same = ("waiting", draft.author.name, effect.digest)
        if twin := next((each for each in known if (each.status, each.author, each.effect) == same), None):
            return twin.proposal
        number = len(known) + 1
        draft.sources += [Source(name, sha256(content).hexdigest()) for name, content in files]
        proposed = CorrectionProposed(
            proposal=str(number),
            command=request.command,
            effect=effect.digest,
            accounts=len({row["subject"] for row in changes}),
            first_day=cast(date, changes[0]["trading_day"]) if changes else None,
        )
        draft.add([proposed])
        private.prepare(connection)
        shown = {
            name: json_rows(table.holding(table[:_ROWS_KEPT])) for name, table in effect._asdict().items()
        }
        kept = _adapter().dump_json(request.with_files(())).decode()
        connection.execute(proposal_papers.insert().values((number, kept, json.dumps(shown))))
        for place, (name, content) in enumerate(files):
            connection.execute(proposal_files.insert().values((number, place, name, content)))
        draft.commit()
        return number

    return writer.write("propose", work, request.options.reason)


def _to_decide(writer: Writer, book: Book, number: int) -> tuple[Proposal, str]:
    """The proposal, and the name of the writer, who must be an approver and not its author."""
    user = users.find(book.connection, writer.signed_in(book.connection)) if writer.signed_in else None
    if user is None:
        raise Forbidden(say("only an approver who has signed in may decide a proposal"))
    users.require(user, "approver")
    found = proposal(book, number)
    if users.key_of(found.author) == users.key_of(user.name):
        raise Forbidden(say("a proposal is decided by someone other than its author"))
    if found.status != "waiting":
        raise Conflict(
            say("proposal {number} was decided in batch {batch}", number=number, batch=found.batch)
        )
    return found, user.name


def _close(draft: Draft, number: int, approved: bool) -> None:
    draft.add([ProposalDecided(proposal=str(number), approved=approved)])
    private.prepare(draft.book.connection)
    for table in (proposal_papers, proposal_files):
        draft.book.connection.execute(delete(table).where(table.c.proposal == number))


@contextmanager
def _kept(writer: Writer, number: int) -> Iterator[Request]:
    """The request, with its files written out again under their own names."""
    with TemporaryDirectory(prefix="steelclear-") as folder:
        with writer.database.reading() as connection:
            query = select(proposal_papers.c.request).where(proposal_papers.c.proposal == number)
            if not (private.exists(connection, proposal_papers) and (stored := connection.scalar(query))):
                raise Conflict(
                    say(
                        "the files of proposal {number} are not in this copy of the ledger: reject it",
                        number=number,
                    )
                )
            files, own = [], select(proposal_files).where(proposal_files.c.proposal == number)
            for _, place, name, content in connection.execute(own.order_by(proposal_files.c.number)):
                files.append(Path(folder, str(place), Path(name).name))
                files[-1].parent.mkdir()
                files[-1].write_bytes(content)
        try:
            yield _adapter().validate_json(stored).with_files(files)
        except BadInput as error:
            problems = BadInput(each._replace(file=Path(each.file).name) for each in error.problems)
            raise Conflict(
                say("the correction no longer fits the ledger: {cause}", cause=str(problems))
            ) from None


def _adapter() -> TypeAdapter[Request]:
    return TypeAdapter(Annotated[Request, Field(discriminator="command")])
