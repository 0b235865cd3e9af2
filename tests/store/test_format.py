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


def last_seal(batches, events):
    """By docs/format.md, with no code of the product's."""
    seal = "0" * 64
    for batch in batches:
        leaves, secret = [], batch.get("secret")
        for event in (each for each in events if each["batch"] == batch["batch"]):
            salt, slot, state = "", event["slot"], event["state"]
            if secret:
                salts = salts_of(secret, event["position"], 0)
                salt = next(salts)
                slot, state = covered(slot, state, salts)
            names = "position", "aggregate", "trading_day", "subject", "version", "topic"
            heading = "".join(f"{event[name]}\n" for name in names)
            leaves.append(bytes.fromhex(digest("\0", salt, heading, slot, "\n", state)))
        words = [batch[name] for name in ("operator", "command", "reason", "sources")]
        details = digest(compact(words))
        if secret:
            files = (name for name, _ in json.loads(batch["sources"]))
            parts, salts = (
                (*words, batch["operator_verified"], batch.get("approved_by"), *files),
                salts_of(secret, 0, 1),
            )
            details = digest("\n".join(digest(next(salts), compact(part)) for part in parts))
        header = (batch[name] for name in ("batch", "recorded_at", "first_position", "events"))
        lines = seal, *header, details, merkle_root(leaves).hex()
        seal = digest("\n".join(map(str, (*lines, batch["edition"]) if secret else lines)))
    return seal


def rows_of(path, table):
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        rows = [dict(row) for row in database.execute(f"SELECT * FROM {table} ORDER BY 1")]
    for row in (each for each in rows if "state" in each):
        row["state"] = (
            row["state"] if row["state"].startswith(b"{") else zlib.decompress(row["state"])
        ).decode()
    return rows


def test_the_seals_of_both_formats_can_be_checked_from_the_manual_alone(desk):
    stored("clearing", desk.db)
    cash = 'trading_day,account,amount,ref,cancel\n2025-03-04,A,1,"汇款 ""7\\",%s'
    desk.correct(cash % "", "account,type,name\nNEW,company,新客户", reason="补录")
    noted = desk.correct(cash % "yes").seal
    assert "Retracted" in {row["type"] for row in desk.show("events") if row["batch"] == 9}
    assert last_seal(rows_of(desk.db, "batches"), rows_of(desk.db, "events")) == noted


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
