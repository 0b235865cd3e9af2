"""Seals: a hash chain over batches, each over a Merkle tree (RFC 6962) of its events."""

import json
from collections.abc import Sequence
from hashlib import sha256
from itertools import count
from typing import NamedTuple

from steelclear.store.free_text import with_texts_replaced

NO_SEAL = "0" * 64

Part = str | int | None  # of a batch's details


class Source(NamedTuple):
    name: str
    sha256: str


class Batch(NamedTuple):
    """A batch's header, field for field as it is stored. Format 1 has none of those with a default."""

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
    edition: int | None = None
    secret: str | None = None
    operator_verified: int | None = None  # 1 if the operator signed in, and 0 if the name is only claimed
    approved_by: str | None = None

    @property
    def format(self) -> int:
        # By any of them, so that none can be added to a batch of format 1 unnoticed.
        return 2 if any(getattr(self, name) is not None for name in self._field_defaults) else 1

    @property
    def last_position(self) -> int:
        return self.first_position + self.events - 1

    @property
    def cleared_by(self) -> int:
        """The edition of the clearing code. Release 1.0.0 did not record its own."""
        return self.edition or 1

    @property
    def files(self) -> list[Source]:
        return [Source(*pair) for pair in json.loads(self.sources)]

    @property
    def parts(self) -> list[Part]:
        """What format 2 hashes one by one, so that a pack can show some and withhold others."""
        told = self.operator, self.command, self.reason, self.sources
        return [*told, self.operator_verified, self.approved_by, *(file.name for file in self.files)]

    @property
    def details(self) -> str:
        """Hashed apart from the rest, so a pack can withhold words that might name another client."""
        if self.format == 1:
            return sha256(_json([self.operator, self.command, self.reason, self.sources])).hexdigest()
        hashes = (part_hash(salt(str(self.secret), 0, n), part) for n, part in enumerate(self.parts, 1))
        return details_of(list(hashes))

    def seal_after(self, previous: str) -> str:
        heading = self.batch, self.recorded_at, self.first_position, self.events
        return seal(previous, *heading, self.details, self.root, self.edition)

    def follows(self, previous: "Batch | None") -> bool:
        """Whether this header, however damaged, and the seal before it give its seal."""
        try:
            return self.seal == self.seal_after(previous.seal if previous else NO_SEAL)
        except (ValueError, TypeError, RecursionError):
            return False


def seal(
    previous: str,
    batch: int,
    recorded_at: str,
    first_position: int,
    events: int,
    details: str,
    root: str,
    edition: int | None,
) -> str:
    lines = previous, batch, recorded_at, first_position, events, details, root, edition
    return sha256("\n".join(str(line) for line in lines if line is not None).encode()).hexdigest()


def salt(secret: str, position: int, number: int) -> str:
    """Position 0 is the batch's details. Number 0 is the leaf's own salt, and its texts count from 1."""
    return sha256(f"{secret}\n{position}\n{number}".encode()).hexdigest()


def text_hash(salted_with: str, text: bytes) -> str:
    return sha256(salted_with.encode() + text).hexdigest()


def part_hash(salted_with: str, part: Part) -> str:
    return text_hash(salted_with, _json(part))


def details_of(hashes: Sequence[str]) -> str:
    return sha256("\n".join(hashes).encode()).hexdigest()


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


class Heading(NamedTuple):
    """What a leaf says of an event's place, but for its slot."""

    position: int
    aggregate: str
    trading_day: str
    subject: str
    version: int
    topic: str


def leaf(heading: Heading, slot: str, state: bytes, secret: str | None) -> bytes:
    """`state` is the event's JSON, uncompressed. A batch of format 1 has no secret."""
    if secret is None:
        return leaf_over("", heading, slot, state)
    position, numbers = heading.position, count(1)
    covered = with_texts_replaced(
        slot, state, lambda text: text_hash(salt(secret, position, next(numbers)), text.stored)
    )
    return leaf_over(salt(secret, position, 0), heading, *covered)


def leaf_over(salted_with: str, heading: Heading, slot: str, state: bytes) -> bytes:
    lines = "\n".join(map(str, heading))
    return sha256(f"\0{salted_with}{lines}\n{slot}\n".encode() + state).digest()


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

    def level(self, height: int) -> Sequence[bytes]:
        """The hashes so far above the leaves, or the root alone if the tree is lower."""
        return self._levels[min(height, len(self._levels) - 1)]

    def proof(self, index: int) -> list[str]:
        """The sibling hashes from a leaf up to the root."""
        siblings = ((level, (index >> height) ^ 1) for height, level in enumerate(self._levels))
        return [level[sibling].hex() for level, sibling in siblings if sibling < len(level)]


class RunningRoot:
    """The root of a `Tree`, keeping one hash for each full subtree instead of every leaf."""

    def __init__(self) -> None:
        self.leaves = 0
        self._peaks: list[bytes] = []

    def add(self, node: bytes) -> None:
        carry = self.leaves
        while carry % 2:
            node, carry = _parent(self._peaks.pop(), node), carry // 2
        self._peaks.append(node)
        self.leaves += 1

    def hex(self) -> str:
        *earlier, node = self._peaks or [b""]
        for peak in reversed(earlier):
            node = _parent(peak, node)
        return node.hex()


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
