"""An import does only the work that its files call for."""

import subprocess
import sys

import pytest

from steelclear.store.accounts import StoredRegister
from tests.desk import TRADES

FILL = f"{TRADES}\n2025-03-03,7,A1,rb2510,buy,open,3500,1\n"
ACCOUNTS = "account,type\nA1,company\nA2,company\n"


def test_an_import_does_not_go_through_every_account(desk, monkeypatch):
    desk.record(ACCOUNTS)
    monkeypatch.setattr(StoredRegister, "__iter__", lambda _: pytest.fail("every account was read"))
    desk.record("account,type,holder\nNEW,company,A1")
    desk.record(ACCOUNTS, FILL, "trading_day,account,amount\n2025-03-03,A1,100\n")


def test_a_csv_file_loads_no_code_for_statements_workbooks_or_traditional_characters(tmp_path):
    (tmp_path / "trades.csv").write_text(FILL)
    command = ["--db", tmp_path / "new.db", "import", tmp_path / "trades.csv", "--open-accounts"]
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "steelclear", *command], capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr[-500:]
    loaded = {
        line.rpartition("|")[2].strip().removeprefix("steelclear.formats.")
        for line in ran.stderr.splitlines()
    }
    assert "tables.reader" in loaded
    assert not loaded & {"opencc", "statement", "statements.tables", "tables.grids", "tables.web_pages"}
