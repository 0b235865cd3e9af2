"""Seals: a hash chain over batches, each over a Merkle tree (RFC 6962) of its events."""

import json
from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

NO_SEAL = "0" * 64


class Source(NamedTuple):
    name: str
    sha256: str


class Batch(NamedTuple):
    """A batch's header, field for field as it is stored."""

    batch: int
    recorded_at: str  # ISO, in UTC, to the microsecond
    operator: str
    command: str
    reason: str | None
    sources: str  # JSON: a list of [name, SHA-256]
    first_position: int
    events: int
    root: str
    seal: str

    @property
    def files(self) -> list[Source]:
        return [Source(*pair) for pair in json.loads(self.sources)]

    @property
    def details(self) -> str:
        """Hashed apart from the rest, so a pack can withhold words that might name another client."""
        words = [self.operator, self.command, self.reason, self.sources]
        return sha256(json.dumps(words, separators=(",", ":")).encode()).hexdigest()

    def seal_after(self, previous: str) -> str:
        return seal(
            previous, self.batch, self.recorded_at, self.first_position, self.events, self.details, self.root
        )


def seal(
    previous: str, batch: int, recorded_at: str, first_position: int, events: int, details: str, root: str
) -> str:
    lines = previous, batch, recorded_at, first_position, events, details, root
    return sha256("\n".join(map(str, lines)).encode()).hexdigest()


def leaf(
    position: int, aggregate: str, day: str, subject: str, version: int, topic: str, slot: str, state: bytes
) -> bytes:
    """`state` is the event's JSON, uncompressed."""
    heading = f"\0{position}\n{aggregate}\n{day}\n{subject}\n{version}\n{topic}\n{slot}\n"
    return sha256(heading.encode() + state).digest()


def _parent(left: bytes, right: bytes) -> bytes:
    return sha256(b"\1" + left + right).digest()


def _level_above(level: Sequence[bytes]) -> list[bytes]:
    above = list(map(_parent, level[::2], level[1::2]))
    return [*above, level[-1]] if len(level) % 2 else above


class Tree:
    def __init__(self, leaves: Sequence[bytes]) -> None:
        self._levels = [leaves or [sha256().digest()]]
        while len(self._levels[-1]) > 1:
            self._levels.append(_level_above(self._levels[-1]))
        self.root = self._levels[-1][0].hex()

    def proof(self, index: int) -> list[str]:
        """The sibling hashes from a leaf up to the root."""
        siblings = ((level, (index >> height) ^ 1) for height, level in enumerate(self._levels))
        return [level[sibling].hex() for level, sibling in siblings if sibling < len(level)]


def root_from(leaf_hash: bytes, index: int, leaves: int, proof: Sequence[str]) -> str | None:
    """The root that a proof leads to, or None if it does not fit a tree of that size."""
    if not 0 <= index < leaves:
        return None
    node, siblings = leaf_hash, [bytes.fromhex(sibling) for sibling in reversed(proof)]
    while leaves > 1:
        if index ^ 1 < leaves:
            if not siblings:
                return None
            node = _parent(siblings.pop(), node) if index % 2 else _parent(node, siblings.pop())
        index, leaves = index // 2, (leaves + 1) // 2
    return None if siblings else node.hex()
