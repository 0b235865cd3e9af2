"""The stored form, against docs/format.md and RFC 6962."""

import json
import re
import sqlite3
import zlib
from contextlib import closing
from hashlib import sha256
from itertools import count
from pathlib import Path

import pytest

from steelclear import Unavailable
from steelclear.domain.account.inputs import CashMoved
from steelclear.domain.event_types import CURRENT_TOPICS, EVENT_TYPES
from steelclear.store.encoding import decode
from steelclear.store.seals import Tree, root_from
from tests.golden.ledgers import stored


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


def digest(*parts):
    return sha256(b"".join(part if isinstance(part, bytes) else part.encode() for part in parts)).hexdigest()


def compact(value):
    return json.dumps(value, separators=(",", ":"))


def covered(slot, state, salts):
    manual = (Path(__file__).parents[2] / "docs" / "format.md").read_text(encoding="utf-8")
    names = re.search(r"one of these keys: `([a-z, \n]+)`", manual)[1].replace(",", " ").split()
    if slot.startswith("CashMoved/ref:"):
        slot = "CashMoved/ref:" + digest(next(salts), slot.removeprefix("CashMoved/ref:"))
    for before in (f'"(?:{"|".join(names)})":"', '"of_slot":"CashMoved/ref:', r'\["cash","bank",-?\d+,"'):
        text = f'({before})((?:[^"\\\\]|\\\\.)+)"'
        state = re.sub(text, lambda found: f'{found[1]}{digest(next(salts), found[2])}"', state)
    return slot, state


def salts_of(secret, position, first):
    return (digest(f"{secret}\n{position}\n{number}") for number in count(first))


def last_seal(path):
    """By docs/format.md, with no code of the product's."""
    seal = "0" * 64
    with closing(sqlite3.connect(path)) as database:
        for row in database.execute("SELECT * FROM batches ORDER BY 1").fetchall():
            batch, at, *words, first, events = row[:8]
            edition, secret, verified, approver = row[10:]
            leaves = []
            for position, _, *fields, slot, packed in database.execute(
                "SELECT * FROM events WHERE batch = ? ORDER BY 1", [batch]
            ):
                salt, state = "", (packed if packed.startswith(b"{") else zlib.decompress(packed)).decode()
                if secret:
                    salts = salts_of(secret, position, 0)
                    salt = next(salts)
                    slot, state = covered(slot, state, salts)
                heading = "".join(f"{field}\n" for field in (position, *fields, slot))
                leaves.append(bytes.fromhex(digest("\0", salt, heading, state)))
            details = digest(compact(words))
            if secret:
                parts = *words, verified, approver, *(name for name, _ in json.loads(words[3]))
                salts = salts_of(secret, 0, 1)
                details = digest("\n".join(digest(next(salts), compact(part)) for part in parts))
            lines = seal, batch, at, first, events, details, merkle_root(leaves).hex()
            seal = digest("\n".join(map(str, (*lines, edition) if secret else lines)))
    return seal


def test_the_seals_of_both_formats_can_be_checked_from_the_manual_alone(desk):
    stored("clearing", desk.db)
    cash = 'trading_day,account,amount,ref,cancel\n2025-03-04,A,1,"汇款 ""7\\",%s'
    desk.correct(cash % "", "account,type,name\nNEW,company,新客户", reason="补录")
    noted = desk.correct(cash % "yes").seal
    assert "Retracted" in {row["type"] for row in desk.show("events") if row["batch"] == 9}
    assert last_seal(desk.db) == noted


def test_a_newer_format_is_refused(desk):
    desk.ledger.init()
    with closing(sqlite3.connect(desk.db)) as database, database:
        database.execute("UPDATE ledger_format SET version = 3")
    for command in (lambda: desk.show("batches"), lambda: desk.settle("2025-03-03")):
        with pytest.raises(Unavailable, match="has format 3"):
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
