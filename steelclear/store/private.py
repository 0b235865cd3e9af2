"""Tables beside the log, for what must never be sealed into it: secrets, and papers that wait for a person.

They are made on first use. No export, pack or backup holds them.
"""

from sqlalchemy import Boolean, Column, Connection, Integer, LargeBinary, MetaData, Table, Text, inspect

PRIVATE = MetaData()

users = Table(
    "users",
    PRIVATE,
    Column("key", Text, primary_key=True),  # the name, folded, so that no two users look alike
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("disabled", Boolean, nullable=False),
    Column("password_hash", Text),
    Column("generation", Integer, nullable=False),  # raising it ends the user's sign-ins
)
user_tokens = Table(
    "user_tokens", PRIVATE, Column("sha256", Text, primary_key=True), Column("key", Text, nullable=False)
)
proposal_papers = Table(
    "proposal_papers",
    PRIVATE,
    Column("proposal", Integer, primary_key=True, autoincrement=False),
    Column("request", Text, nullable=False),
    Column("shown", Text, nullable=False),
)
proposal_files = Table(
    "proposal_files",
    PRIVATE,
    Column("proposal", Integer, primary_key=True, autoincrement=False),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("name", Text, nullable=False),
    Column("content", LargeBinary, nullable=False),
)
column_answers = Table(
    "column_answers",
    PRIVATE,
    Column("layout", Text, primary_key=True),
    Column("heading", Text, primary_key=True),
    Column("meaning", Text, nullable=False),
)


def exists(connection: Connection, table: Table) -> bool:
    return inspect(connection).has_table(table.name)


def prepare(connection: Connection) -> None:
    """In a writer's turn, before any of them is changed."""
    if connection.dialect.name == "sqlite":
        # Or an old hash would stay in the file's free pages, and so in its copies.
        connection.exec_driver_sql("PRAGMA secure_delete = ON")
    PRIVATE.create_all(connection)
