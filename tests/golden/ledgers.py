"""Ledgers that 1.0.0 stored, and in format-2 those of 1.1.0. Their data are made up."""

import json
import lzma
import sqlite3
from contextlib import closing
from pathlib import Path

from tests.desk import run_sql

HERE = Path(__file__).parent
FORMAT_2 = HERE / "format-2"
SEALS = dict(line.split() for line in (HERE / "seals.txt").read_text().splitlines())


def expected(name, what="views"):
    """As the release that stored the ledger showed them."""
    return json.loads(lzma.decompress((HERE / f"{name}.{what}.json.xz").read_bytes()))


def assert_whole(desk, name):
    assert desk.ledger.verify(seal=SEALS[name]) == []
    for case in expected(name):
        rows = desk.show(case["view"], **case["options"])
        # A later release may add columns.
        shown = [{column: row[column] for column in case["rows"][0]} for row in rows]
        assert shown == case["rows"], case["view"]


def unpacked(name, path):
    Path(path).write_bytes(lzma.decompress((HERE / f"{name}.xz").read_bytes()))
    return Path(path)


def stored(name, path):
    return unpacked(f"{name}.db", path)


def as_format_1(desk, name):
    """On either database. A server's copy is restored, and loses what format 2 added."""
    if "://" not in desk.db:
        stored(name, desk.db)
        return
    desk.ledger.restore(stored(name, desk.folder / "stored.db"))
    columns = ("edition", "secret", "operator_verified", "approved_by")
    dropped = (f"ALTER TABLE batches DROP COLUMN {name}" for name in columns)
    added = "DROP TABLE branches", "DROP INDEX openings_by_account", "DROP INDEX settlements_by_account"
    run_sql(desk, *dropped, *added, "UPDATE ledger_format SET version = 1", unguard=False)


def stopped_at(desk, name, batch):
    """The ledger as it stood after that batch, still of format 1."""
    with closing(sqlite3.connect(stored(name, desk.db))) as database, database:
        triggers = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        for trigger, _ in triggers:
            database.execute(f"DROP TRIGGER {trigger}")
        for table in ("events", "batches"):
            database.execute(f"DELETE FROM {table} WHERE batch > ?", [batch])
        for _, sql in triggers:
            database.execute(sql)
    desk.ledger.rebuild()
