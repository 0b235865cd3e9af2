"""The seals: each batch's events against its Merkle root, and each seal against the one before."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sqlalchemy import func, select

from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.entry import Damaged
from steelclear.store.schema import events
from steelclear.store.seals import Batch, Tree
from steelclear.store.workers import Workers

_EVENTS_A_PIECE = 2000


class BrokenSeal(NamedTuple):
    batch: int
    detail: str


def first_broken_seal(
    book: Book, batches: Sequence[Batch], workers: Workers, after: int = 0
) -> BrokenSeal | None:
    """The search stops there, as nothing later can be trusted. Up to `after`, only headers are read."""
    broken = first_broken_header(batches)
    checked = batches[after : broken.batch - 1 if broken else None]
    leaves = workers.map(_leaves, book, ((batch, piece) for batch in checked for piece in _pieces(batch)))
    for batch in checked:
        if fault := _fault_in_events(batch, islice(leaves, len(range(0, batch.events, _EVENTS_A_PIECE)))):
            return BrokenSeal(batch.batch, fault)
    return broken or _unsealed_events(book, batches, after)


def _unsealed_events(book: Book, batches: Sequence[Batch], after: int) -> BrokenSeal | None:
    skipped = sum(batch.events for batch in batches[:after])
    counting = select(func.count(), func.min(events.c.position))
    count, first = book.connection.execute(
        counting.where(events.c.position > skipped) if after else counting
    ).one()
    if stray := skipped + count - sum(batch.events for batch in batches):
        return BrokenSeal(
            len(batches) + 1 if first > 0 else 1, say("{count} event(s) are under no seal", count=stray)
        )
    return None


def first_broken_header(batches: Sequence[Batch]) -> BrokenSeal | None:
    """Quick, since it reads no event."""
    position, previous = 1, None
    for number, batch in enumerate(batches, 1):
        if fault := _fault_in_header(batch, number, position, previous):
            return BrokenSeal(number, fault)
        position, previous = position + batch.events, batch
    return None if batches else BrokenSeal(1, say("the log has no batches"))


def _fault_in_header(batch: Batch, number: int, position: int, previous: Batch | None) -> str | None:
    if batch.batch != number:
        return say("the batch is missing; the next one is {batch}", batch=batch.batch)
    if batch.first_position != position or not isinstance(batch.events, int):
        return say("its header does not start at event {position}, as it should", position=position)
    if not batch.follows(previous):
        return say("its header and the seal before it do not give its seal")
    if previous and batch.recorded_at < previous.recorded_at:
        return say("it is dated before the batch before it")
    if previous and batch.cleared_by < previous.cleared_by:
        return say("its edition is earlier than that of the batch before it")
    return None


def _pieces(batch: Batch) -> Iterator[range]:
    """One at a time, since a forged header can claim any number of events."""
    positions = range(batch.first_position, batch.last_position + 1)
    return (positions[at : at + _EVENTS_A_PIECE] for at in range(0, batch.events, _EVENTS_A_PIECE))


def _fault_in_events(batch: Batch, pieces: Iterable[list[bytes] | str]) -> str | None:
    leaves: list[bytes] = []
    for piece in pieces:
        if isinstance(piece, str):
            return piece
        leaves += piece
    if Tree(leaves).root != batch.root:
        return say("its events were altered: they do not give its root")
    return None


def _leaves(book: Book, piece: tuple[Batch, range]) -> list[bytes] | str:
    """Or why they cannot be had."""
    batch, positions = piece
    leaves: list[bytes] = []
    for entry in book.log.scan(positions[0], positions[-1]):
        if entry.position != positions[len(leaves)]:
            break
        if entry.batch != batch.batch:
            return say(
                "event {position} claims to be of batch {batch}", position=entry.position, batch=entry.batch
            )
        try:
            leaves.append(entry.leaf(batch.secret))
        except Damaged:
            return say("event {position} cannot be read", position=entry.position)
    if len(leaves) != len(positions):
        return say("event {position} is missing", position=positions[len(leaves)])
    return leaves
