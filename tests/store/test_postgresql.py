"""PostgreSQL as people set it up: ordinary roles, their own schemas, and other encodings."""

import re
import subprocess
from pathlib import Path

import pytest
from sqlalchemy import make_url

from tests import postgres
from tests.desk import TRADES, Desk, flat_prices

DOCS = Path(__file__).resolve().parents[2] / "docs" / "databases.md"
ACCOUNTS, MORE = "account,type,name\n甲1,company,𠮷祥钢贸", "account,type\nB2,person"


def run(folder, url, *arguments, table=None):
    desk = Desk(folder, url)
    return desk.run(*arguments, *([desk.file(table)] if table else []))


def schemas_of(server, database, table):
    query = f"SELECT schemaname FROM pg_tables WHERE tablename = '{table}' ORDER BY 1"
    return [schema for (schema,) in server.sql(query, database=database)]


def test_the_manuals_commands_work_for_a_role_that_is_no_superuser(postgres_server, tmp_path):
    server = postgres_server
    server.sql("CREATE ROLE manager LOGIN CREATEDB CREATEROLE")
    setting_up, more_people = re.findall(r"^```sql\n(.*?)^```", DOCS.read_text(), re.MULTILINE | re.DOTALL)
    psql = [postgres.programs() / "psql", "-X", "-v", "ON_ERROR_STOP=1", server.url(user="manager")]
    owner, clerk, auditor = (server.url("ledger", role) for role in ("steelclear", "clerk", "auditor"))

    subprocess.run(psql, input=setting_up, text=True, check=True)
    assert run(tmp_path, owner, "init").status == 0
    subprocess.run(psql, input=more_people, text=True, check=True)
    assert run(tmp_path, clerk, "import", table=ACCOUNTS).status == 0
    server.sql("DROP TABLE view_margin", database="ledger")
    assert run(tmp_path, clerk, "rebuild").status == 0
    assert run(tmp_path, owner, "import", table=MORE).status == 0
    assert run(tmp_path, auditor, "verify").status == 0
    assert run(tmp_path, auditor, "backup", tmp_path / "copy.db").status == 0
    assert "permission denied" in run(tmp_path, auditor, "import", table="account,type\nC3,person").err


def test_a_role_that_does_not_own_the_database_is_told_the_cure(postgres_server, postgres_url, tmp_path):
    database = make_url(postgres_url).database
    postgres_server.sql("CREATE ROLE guest LOGIN")
    postgres_server.sql("REVOKE CREATE ON SCHEMA public FROM PUBLIC", database=database)
    assert "should own the database" in run(tmp_path, postgres_server.url(database, "guest"), "init").err


@pytest.mark.parametrize("encoding", ["LATIN1", "EUC_CN"])
def test_an_encoding_that_lacks_some_characters_is_refused_at_creation(postgres_server, tmp_path, encoding):
    postgres_server.sql(f"CREATE DATABASE {encoding} ENCODING '{encoding}' TEMPLATE template0")
    ran = run(tmp_path, postgres_server.url(encoding.lower()), "import", table=MORE)
    assert (ran.status, f"encoding, {encoding}, cannot hold every name" in ran.err) == (2, True)
    assert schemas_of(postgres_server, encoding.lower(), "events") == []


def test_sql_ascii_keeps_chinese_whatever_the_clients_encoding(postgres_server, tmp_path, monkeypatch):
    monkeypatch.setenv("PGCLIENTENCODING", "LATIN1")
    postgres_server.sql("CREATE DATABASE plain ENCODING 'SQL_ASCII' TEMPLATE template0")
    with Desk(tmp_path, postgres_server.url("plain")) as desk:
        fill = f"{TRADES}\n2025-03-07,1,甲1,rb2510,buy,open,3500,2"
        desk.record(ACCOUNTS, fill, flat_prices("2025-03-07", "2025-03-07", rb2510=3490), reason="开户")
        desk.settle("2025-03-07")
        assert desk.one("accounts", account="甲1")["name"] == "𠮷祥钢贸"
        assert desk.show("batches")[1]["reason"] == "开户"
        assert desk.run("verify").status == 0


@pytest.fixture
def two_roles(postgres_server, postgres_url):
    """The database's owner, and a member of that role. The latter has a schema of its own."""
    owner = make_url(postgres_url).database
    other = f"{owner}_li"
    postgres_server.sql(
        f"CREATE ROLE {other} LOGIN IN ROLE {owner}", f"CREATE SCHEMA AUTHORIZATION {other}", database=owner
    )
    return owner, other


def test_a_ledger_in_another_roles_schema_is_named_and_not_doubled(postgres_server, two_roles, tmp_path):
    owner, other = two_roles
    url = postgres_server.url
    assert run(tmp_path, url(owner, other), "import", table=ACCOUNTS).status == 0
    assert run(tmp_path, url(owner, other), "export", tmp_path / "log.jsonl").status == 0
    for command in (
        ("import", Desk(tmp_path).file(MORE)),
        ("init",),
        ("restore", tmp_path / "log.jsonl"),
        ("show", "batches"),
    ):
        assert f"in the schema {other} of the role {other}" in run(tmp_path, url(owner, owner), *command).err
    # It names that schema, but may not use it, and so would fall through to public.
    astray = url(owner, owner, options=f"-csearch_path={other},public")
    assert "already holds a ledger" in run(tmp_path, astray, "init").err
    assert schemas_of(postgres_server, owner, "events") == [other]

    assert run(tmp_path, url(owner, owner, options="-csearch_path=public"), "init").status == 0
    assert schemas_of(postgres_server, owner, "events") == [other, "public"]


def test_a_rebuilt_table_stays_beside_the_log(postgres_server, two_roles, tmp_path):
    owner, other = two_roles
    run(tmp_path, postgres_server.url(owner, owner), "init")
    postgres_server.sql("DROP TABLE view_margin", database=owner)
    assert run(tmp_path, postgres_server.url(owner, other), "rebuild").status == 0
    assert schemas_of(postgres_server, owner, "view_margin") == ["public"]


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("autocommit=true", "autocommit in the ledger's URL is not one of"),
        ("mode=ro", "mode in the ledger's URL is not one of"),
        ("options=-cdefault_transaction_read_only%3Don", "read-only transaction"),
    ],
)
def test_a_urls_options_are_honoured_or_refused(postgres_url, tmp_path, option, cause):
    assert cause in run(tmp_path, f"{postgres_url}&{option}", "init").err
    assert "there is no ledger" in run(tmp_path, postgres_url, "verify").err
