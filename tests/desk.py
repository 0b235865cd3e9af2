"""A clerk's desk: small made-up files, a ledger, and the command line."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from datetime import date, timedelta
from textwrap import dedent
from typing import NamedTuple

import holidays
from sqlalchemy import create_engine, make_url

from steelclear import Ledger
from steelclear.cli.main import main
from steelclear.formats.output.rendering import json_rows

_CLOSED = holidays.financial_holidays("XSHG")
TRADES = "trading_day,trade_id,account,contract,side,offset,price,lots"


def trading_days(first, last):
    """ISO days, worked out apart from the product."""
    first, last = date.fromisoformat(str(first)), date.fromisoformat(str(last))
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    return [day.isoformat() for day in days if day.weekday() < 5 and day not in _CLOSED]


def flat_prices(first, last, **prices):
    """A prices table in which each contract settles at one price every day."""
    rows = (f"{day},{code},{price}" for day in trading_days(first, last) for code, price in prices.items())
    return "\n".join(["trading_day,contract,settlement", *rows])


def picked(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return json.loads(self.out)


class Desk:
    def __init__(self, folder, db=None):
        self.folder, self.db = folder, db or str(folder / "ledger.db")
        folder.mkdir(exist_ok=True)
        self.ledger = Ledger(self.db)
        self._files = 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.ledger.close()

    def file(self, text, name=None):
        self._files += 1
        path = self.folder / (name or f"input{self._files}.csv")
        path.write_text(dedent(text).strip() + "\n", encoding="utf-8")
        return path

    def record(self, *tables, **options):
        """Import tables, given as text or as paths, in one batch."""
        files = [self.file(table) if isinstance(table, str) else table for table in tables]
        return self.ledger.import_files(*files, **options)

    def correct(self, *tables, **options):
        return self.record(*tables, correct=True, **{"reason": "a test's correction", **options})

    def settle(self, through):
        return self.ledger.settle(through)

    def show(self, view, as_of=None, **options):
        """Rows as JSON has them: money as strings, days as ISO."""
        return json_rows(self.ledger.show(view, as_of=as_of, **options))

    def one(self, view, as_of=None, **options):
        (row,) = self.show(view, as_of, **options)
        return row

    def run(self, *arguments):
        """The command line, in this process."""
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err):
            try:
                status = main(["--db", self.db, *map(str, arguments)])
            except SystemExit as stop:
                status = stop.code
        return Ran(status, out.getvalue(), err.getvalue())


def run_sql(desk, *statements, unguard=True):
    """Behind the ledger's back. `unguard` first drops the triggers that keep the log from changing."""
    on_server = "://" in desk.db
    url = make_url(desk.db).set(drivername="postgresql+psycopg") if on_server else f"sqlite:///{desk.db}"
    engine = create_engine(url)
    try:
        with engine.begin() as connection:
            for table in ("events", "batches") if unguard else ():
                names = [f"no_change ON {table}"] if on_server else ["no_update", "no_delete"]
                for name in names:
                    connection.exec_driver_sql(f"DROP TRIGGER {table}_{name}")
            for statement in statements:
                connection.exec_driver_sql(statement)
    finally:
        engine.dispose()
