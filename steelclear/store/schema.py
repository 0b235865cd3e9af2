"""The log's tables. Their shape is the stored format; docs/format.md describes it."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Column,
    ColumnElement,
    Connection,
    FromClause,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Select,
    Table,
    Text,
    literal_column,
    select,
)
from sqlalchemy.schema import CreateColumn

from steelclear.store.postgresql import require_an_encoding_for_any_text

FORMAT_VERSION = 2

# Bytewise order on PostgreSQL too, so both databases list rows alike.
Name = Text().with_variant(Text(collation="C"), "postgresql")
Whole = BigInteger().with_variant(Integer(), "sqlite")

LOG = MetaData()

ledger_format = Table("ledger_format", LOG, Column("version", Integer, nullable=False))

batches = Table(
    "batches",
    LOG,
    Column("batch", Whole, primary_key=True, autoincrement=False),
    Column("recorded_at", Name, nullable=False, index=True),
    Column("operator", Text, nullable=False),
    Column("command", Text, nullable=False),
    Column("reason", Text),
    Column("sources", Text, nullable=False),
    Column("first_position", Whole, nullable=False),
    Column("events", Whole, nullable=False),
    Column("root", Text, nullable=False),
    Column("seal", Text, nullable=False),
    Column("edition", Integer),
    Column("secret", Text),
    Column("operator_verified", Integer),
    Column("approved_by", Text),
)
_ADDED_IN_FORMAT_2 = ("edition", "secret", "operator_verified", "approved_by")

events = Table(
    "events",
    LOG,
    Column("position", Whole, primary_key=True, autoincrement=False),
    Column("batch", Whole, nullable=False),
    Column("aggregate", Name, nullable=False),
    Column("trading_day", Name, nullable=False),
    Column("subject", Name, nullable=False),
    Column("version", Integer, nullable=False),
    Column("topic", Name, nullable=False),
    Column("slot", Name, nullable=False),
    Column("state", LargeBinary, nullable=False),
    # The day comes before the subject, so a new day appends to the index instead of dirtying all of it.
    Index("events_by_stream", "aggregate", "trading_day", "subject", "version", unique=True),
)


# They find an account whatever the day. Format 1 lacks them, and is read the slower way.
# As text, since declaring a partial index would load PostgreSQL's dialect for every command.
_INDEXES_BY_ACCOUNT = (
    "CREATE INDEX openings_by_account ON events (aggregate, subject) WHERE aggregate = 'register'",
    "CREATE INDEX settlements_by_account ON events (aggregate, subject, trading_day) "
    "WHERE aggregate = 'account' AND slot = 'DaySettled'",
)


def is_opening(log: FromClause) -> ColumnElement[bool]:
    # Spelt out, since a database cannot match a parameter with the condition of an index.
    return log.c.aggregate == literal_column("'register'")


def is_settlement(log: FromClause) -> ColumnElement[bool]:
    return (log.c.aggregate == literal_column("'account'")) & (log.c.slot == literal_column("'DaySettled'"))


# No part of the format, and never trusted: see branches.py.
branches = Table(
    "branches",
    LOG,
    Column("batch", Whole, primary_key=True, autoincrement=False),
    Column("hashes", LargeBinary, nullable=False),
)

_REFUSAL = "the log is append-only"


def create_log(connection: Connection) -> None:
    if connection.dialect.name == "postgresql":
        require_an_encoding_for_any_text(connection)
    LOG.create_all(connection, checkfirst=False)
    connection.execute(ledger_format.insert().values(version=FORMAT_VERSION))
    for index in _INDEXES_BY_ACCOUNT:
        connection.exec_driver_sql(index)
    _forbid_changes(connection)


def _forbid_changes(connection: Connection) -> None:
    run = connection.exec_driver_sql
    if connection.dialect.name == "sqlite":
        for table in (batches, events):
            for change in ("UPDATE", "DELETE"):
                name = f"{table.name}_no_{change.lower()}"
                refuse = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
                run(f"CREATE TRIGGER {name} BEFORE {change} ON {table.name} {refuse}")
        return
    run(
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
    )
    for table in (batches, events):
        run(
            f"CREATE TRIGGER {table.name}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table.name} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )


def format_of(connection: Connection) -> int | None:
    return connection.scalar(select(ledger_format.c.version))


def select_batches(connection: Connection) -> Select[Any]:
    """The columns that this ledger has: reading never migrates it."""
    lacking = _ADDED_IN_FORMAT_2 if format_of(connection) == 1 else ()
    return select(*(column for column in batches.c if column.name not in lacking))


def migrate(connection: Connection) -> None:
    """From format 1, within the writer's transaction. No row is touched, so every old seal stands."""
    if format_of(connection) == FORMAT_VERSION:
        return
    for name in _ADDED_IN_FORMAT_2:
        column = CreateColumn(batches.c[name]).compile(connection)
        connection.exec_driver_sql(f"ALTER TABLE {batches.name} ADD COLUMN {column}")
    branches.create(connection)
    for index in _INDEXES_BY_ACCOUNT:
        connection.exec_driver_sql(index)
    connection.execute(ledger_format.update().values(version=FORMAT_VERSION))
