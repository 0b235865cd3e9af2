"""What is particular to PostgreSQL: connecting, the writer's lock, schemas and encodings."""

from sqlalchemy import URL, Connection, Engine, create_engine, text
from sqlalchemy.exc import ArgumentError

from steelclear.errors import Unavailable
from steelclear.messages import say
from steelclear.store.location import shown

_WRITER_LOCK = int.from_bytes(b"steelclr", "big")
# In seconds. A server that vanishes in silence is given up within a minute, not the system's two hours.
_TIMEOUTS = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
# SQL_ASCII keeps whatever bytes it is sent.
_ENCODINGS_FOR_ANY_TEXT = ("UTF8", "SQL_ASCII")

_LEDGERS = (
    "FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace "
    "WHERE c.relname = 'ledger_format' AND c.relkind = 'r'"
)
# Set for this role or connection, and the schema that it names first is the one in use.
_SCHEMA_WAS_CHOSEN = (
    "SELECT source IN ('client', 'user', 'database user') "
    "AND lower(btrim(split_part(setting, ',', 1), ' \"')) = lower(current_schema()) "
    "FROM pg_settings WHERE name = 'search_path'"
)


def engine_of(url: URL) -> Engine:
    try:
        from psycopg.pq import Conninfo
    except ImportError:
        raise Unavailable(say("PostgreSQL needs the extra: pip install '.[postgres]'")) from None
    # Any other would reach the driver itself, where `autocommit` could record half a batch.
    if unknown := sorted(url.query.keys() - {each.keyword.decode() for each in Conninfo.get_defaults()}):
        raise Unavailable(
            say("{option} in the ledger's URL is not one of PostgreSQL's options", option=unknown[0])
        )
    defaults = {**_TIMEOUTS, "client_encoding": "UTF8"}
    unset = {key: value for key, value in defaults.items() if key not in url.query}
    try:
        return create_engine(url, pool_pre_ping=True, connect_args=unset)
    except (ArgumentError, ValueError):
        raise Unavailable(
            say("the host or port in the URL of {name} cannot be read", name=shown(url))
        ) from None


def begin(connection: Connection, write: bool, wait_seconds: float) -> None:
    run = connection.exec_driver_sql
    if not write:
        run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        return
    # Whatever the server's defaults: a writer must see the one it waited for, and a seal must be on disk.
    run("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
    run(
        "SELECT set_config('synchronous_commit', 'on', true) "
        "WHERE current_setting('synchronous_commit') = 'off'"
    )
    run(f"SET LOCAL lock_timeout = '{wait_seconds}s'")
    run(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
    # A table that this writer makes belongs beside the log, not in the writer's own schema.
    run(
        "SELECT set_config('search_path', quote_ident(n.nspname), true) "
        f"{_LEDGERS} AND c.oid = to_regclass('ledger_format')"
    )


def refuse_a_hidden_ledger(connection: Connection, name: str) -> None:
    """For a role that sees no ledger. It may have one of its own only in a schema that was chosen for it."""
    other = connection.execute(
        text(f"SELECT n.nspname, pg_get_userbyid(c.relowner) {_LEDGERS} ORDER BY c.oid")
    )
    if (found := other.first()) and not connection.scalar(text(_SCHEMA_WAS_CHOSEN)):
        schema, owner = found
        raise Unavailable(
            say(
                "{name} already holds a ledger, in the schema {schema} of the role {owner}, which this role "
                "does not see. Give this role the use of that schema, and put the schema in its search_path",
                name=name,
                schema=schema,
                owner=owner,
            )
        )


def require_an_encoding_for_any_text(connection: Connection) -> None:
    encoding = connection.scalar(text("SHOW server_encoding"))
    if encoding not in _ENCODINGS_FOR_ANY_TEXT:
        raise Unavailable(
            say(
                "this database's encoding, {encoding}, cannot hold every name. Make one that can: "
                "CREATE DATABASE ledger ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0",
                encoding=encoding,
            )
        )
