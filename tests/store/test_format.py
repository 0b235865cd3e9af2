"""The stored form, against docs/format.md and RFC 6962."""

import json
import sqlite3
import zlib
from contextlib import closing
from hashlib import sha256

import pytest

from steelclear import Unavailable
from steelclear.domain.account.inputs import CashMoved
from steelclear.domain.event_types import CURRENT_TOPICS, EVENT_TYPES
from steelclear.store.encoding import decode
from steelclear.store.seals import Tree, root_from
from tests.desk import flat_prices


def merkle_root(leaves):
    if len(leaves) == 1:
        return leaves[0]
    split = 1 << (len(leaves) - 1).bit_length() - 1
    return sha256(b"\1" + merkle_root(leaves[:split]) + merkle_root(leaves[split:])).digest()


@pytest.mark.parametrize("size", [1, 2, 3, 5, 6, 7, 8, 13])
def test_a_proof_leads_from_its_own_leaf_alone_to_the_root(size):
    leaves = [sha256(bytes([n])).digest() for n in range(size)]
    tree, root = Tree(leaves), merkle_root(leaves).hex()
    for index, leaf in enumerate(leaves):
        assert root_from(leaf, index, size, tree.proof(index)) == root == tree.root
        assert root_from(sha256(b"other").digest(), index, size, tree.proof(index)) != root


def test_the_seals_can_be_checked_from_the_manual_alone(desk):
    desk.record(flat_prices("2025-03-03", "2025-03-04", rb2510=3500), reason="补录")
    noted, seal = desk.settle("2025-03-04").seal, "0" * 64
    with closing(sqlite3.connect(desk.db)) as database:
        for batch, at, *words, first, count, _, _ in database.execute(
            "SELECT * FROM batches ORDER BY 1"
        ).fetchall():
            leaves = [
                sha256(
                    ("\0" + "".join(f"{field}\n" for field in (position, *fields))).encode()
                    + (state if state.startswith(b"{") else zlib.decompress(state))
                ).digest()
                for position, _, *fields, state in database.execute(
                    "SELECT * FROM events WHERE batch = ? ORDER BY 1", [batch]
                )
            ]
            details = sha256(json.dumps(words, separators=(",", ":")).encode()).hexdigest()
            lines = seal, batch, at, first, count, details, merkle_root(leaves).hex()
            seal = sha256("\n".join(map(str, lines)).encode()).hexdigest()
    assert seal == noted


def test_a_newer_format_is_refused(desk):
    desk.ledger.init()
    with closing(sqlite3.connect(desk.db)) as database, database:
        database.execute("UPDATE ledger_format SET version = 2")
    for command in (lambda: desk.show("batches"), lambda: desk.settle("2025-03-03")):
        with pytest.raises(Unavailable, match="has format 2"):
            command()


def test_an_older_event_version_is_upgraded_as_it_is_read(monkeypatch):
    def upgrade(state, version):
        return {"amount_fen": state.pop("yuan") * 100, **state}

    monkeypatch.setattr(EVENT_TYPES["CashMoved"], "schema_version", 2)
    monkeypatch.delitem(CURRENT_TOPICS, "CashMoved/1")
    monkeypatch.setattr(CashMoved, "upgrade", upgrade)
    assert decode("CashMoved/1", b'{"trading_day":"2025-03-03","account":"A","yuan":7}').amount_fen == 700
    with pytest.raises(ValueError, match="not an event that this steelclear knows"):
        decode("CashMoved/3", b"{}")
