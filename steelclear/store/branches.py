"""Hashes from inside each large batch's Merkle tree, so that proving one event reads a few and not all."""

from collections.abc import Iterable
from functools import cache

from sqlalchemy import Connection, select

from steelclear.store.log import Log
from steelclear.store.schema import branches
from steelclear.store.seals import Batch, Tree

_HEIGHT = 5
_LEAVES = 1 << _HEIGHT  # under each branch
_HASH_BYTES = 32


def keep_branches(connection: Connection, batch: int, tree: Tree) -> None:
    if len(hashes := tree.level(_HEIGHT)) > 1:
        connection.execute(branches.insert(), {"batch": batch, "hashes": b"".join(hashes)})


def keep_missing_branches(log: Log) -> None:
    """Of batches that were restored, or that release 1.0.0 wrote."""
    if log.has_branches:
        kept = set(log.connection.scalars(select(branches.c.batch)))
        for batch in log.batches():
            if batch.events > _LEAVES and batch.batch not in kept:
                keep_branches(log.connection, batch.batch, _tree(log, batch, 0, batch.events))


def proofs(log: Log, batch: Batch, positions: Iterable[int]) -> list[list[str]] | None:
    """None if the batch's events do not give its root. Kept hashes are used only where they fit it."""
    indices = [position - batch.first_position for position in positions]
    hashes = _kept(log, batch)
    above, below = Tree(hashes), cache(lambda branch: _tree(log, batch, branch * _LEAVES, _LEAVES))

    def fits(branch: int) -> bool:
        return branch < len(hashes) and below(branch).root == hashes[branch].hex()

    places = [divmod(index, _LEAVES) for index in indices]
    if above.root == batch.root and all(fits(branch) for branch, _ in places):
        return [below(branch).proof(leaf) + above.proof(branch) for branch, leaf in places]
    whole = _tree(log, batch, 0, batch.events)
    return list(map(whole.proof, indices)) if whole.root == batch.root else None


def _kept(log: Log, batch: Batch) -> list[bytes]:
    query = select(branches.c.hashes).filter_by(batch=batch.batch)
    joined = batch.events > _LEAVES and log.has_branches and log.connection.scalar(query)
    if not isinstance(joined, bytes):
        return []
    return [joined[at : at + _HASH_BYTES] for at in range(0, len(joined), _HASH_BYTES)]


def _tree(log: Log, batch: Batch, skipped: int, most: int) -> Tree:
    first = batch.first_position + skipped
    last = min(first + most - 1, batch.last_position)
    return Tree([entry.leaf(batch.secret) for entry in log.scan(first, last)])
