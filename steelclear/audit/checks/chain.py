"""The seals: each batch's events against its Merkle root, and each seal against the one before."""

from collections.abc import Iterator, Sequence

from sqlalchemy import func, select

from steelclear.audit.checks.finding import Finding
from steelclear.store.log import Log
from steelclear.store.mapping import Damaged
from steelclear.store.schema import events
from steelclear.store.seals import NO_SEAL, Batch, Tree


def broken_seals(log: Log, batches: Sequence[Batch]) -> Iterator[Finding]:
    number, position, previous = 1, 1, None
    for batch in batches:
        if batch.batch != number:
            yield Finding("seal", number, f"the batch is missing; the next one is {batch.batch}")
        elif batch.first_position != position or not isinstance(batch.events, int):
            yield Finding("seal", number, f"its header does not start at event {position}, as it should")
        elif batch.seal != batch.seal_after(previous.seal if previous else NO_SEAL):
            yield Finding("seal", number, "its header and the seal before it do not give its seal")
        elif previous and batch.recorded_at < previous.recorded_at:
            yield Finding("seal", number, "it is dated before the batch before it")
        elif fault := _fault_in_events(log, batch):
            yield Finding("seal", number, fault)
        else:
            number, position, previous = number + 1, position + batch.events, batch
            continue
        return  # nothing after a broken link can be trusted
    count, first = log.connection.execute(select(func.count(), func.min(events.c.position))).one()
    if not batches:
        yield Finding("seal", 1, "the log has no batches")
    elif count != position - 1:
        yield Finding(
            "seal", number if first == 1 else 1, f"{count - position + 1} event(s) are under no seal"
        )


def _fault_in_events(log: Log, batch: Batch) -> str | None:
    leaves: list[bytes] = []
    for entry in log.scan(batch.first_position, batch.first_position + batch.events - 1):
        if entry.position != batch.first_position + len(leaves):
            break
        if entry.batch != batch.batch:
            return f"event {entry.position} claims to be of batch {entry.batch}"
        try:
            leaves.append(entry.leaf)
        except Damaged:
            return f"event {entry.position} cannot be read"
    if len(leaves) != batch.events:
        return f"event {batch.first_position + len(leaves)} is missing"
    return None if Tree(leaves).root == batch.root else "its events were altered: they do not give its root"
