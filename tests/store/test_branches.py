"""Proofs from the hashes kept beside the log are those of the whole tree."""

import sqlite3
from contextlib import closing

import pytest

from steelclear.store.book import Book
from steelclear.store.branches import proofs
from steelclear.store.database import Database
from steelclear.store.log import Log
from steelclear.store.seals import Tree
from tests.desk import Desk
from tests.golden.ledgers import stored


def with_accounts(desk, count):
    desk.record("\n".join(["account,type", *(f"A{n},company" for n in range(count))]))
    return desk


def events_read(desk, monkeypatch, batch=2):
    """To prove the batch's first event. Every event's proof is checked too."""
    with closing(Database(desk.db)) as database, database.reading() as connection:
        log, read = Book.known_at(connection).log, []
        header, scan = log.header(batch), Log.scan
        positions = range(header.first_position, header.first_position + header.events)
        whole = Tree([entry.leaf(header.secret) for entry in log.scan(positions[0], positions[-1])])
        assert proofs(log, header, positions) == [whole.proof(n) for n in range(header.events)]
        with monkeypatch.context() as patch:
            patch.setattr(Log, "scan", lambda *given: (read.append(each) or each for each in scan(*given)))
            proofs(log, header, positions[:1])
        return len(read)


@pytest.mark.parametrize("count", [1, 32, 33, 64, 97, 200])
def test_a_proof_reads_at_most_32_events(any_desk, monkeypatch, count):
    assert events_read(with_accounts(any_desk, count), monkeypatch) == min(count, 32)


@pytest.mark.parametrize("hashes", [b"", b"x" * 95, bytes(128), "text"])
def test_damaged_hashes_are_not_believed(desk, monkeypatch, hashes):
    with closing(sqlite3.connect(with_accounts(desk, 100).db)) as database, database:
        database.execute("UPDATE branches SET hashes = ?", [hashes])
    assert events_read(desk, monkeypatch) == 100


def test_restore_and_rebuild_make_them(desk, tmp_path, monkeypatch):
    with_accounts(desk, 100).ledger.export(tmp_path / "log.jsonl")
    with Desk(tmp_path / "copy") as copy:
        copy.ledger.restore(tmp_path / "log.jsonl")
        assert events_read(copy, monkeypatch) == 32
    with Desk(tmp_path / "old") as old:
        stored("rules", old.db)
        size = old.show("batches")[1]["events"]
        assert events_read(old, monkeypatch) == size > 32
        old.record("account,type\nNEW,company")
        old.ledger.rebuild()
        assert events_read(old, monkeypatch) == 32
