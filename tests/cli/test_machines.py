"""The wrong folder, a broken installation, and what Windows does differently."""

import os
import subprocess
import sys

import pytest

from steelclear import Ledger
from steelclear.cli import demo
from tests.desk import flat_prices

ACCOUNTS = "account,type,name\nA1,company,𠮷祥钢贸"
CREATED = "a new one was created at"


def test_a_ledger_made_by_the_way_is_announced_once(any_desk):
    accounts = any_desk.file(ACCOUNTS)
    assert CREATED not in any_desk.run("import", accounts, "--dry-run").err
    assert CREATED not in any_desk.run("import", any_desk.file("account,type\nA1,robot")).err
    assert f"{CREATED} {any_desk.db.partition('?')[0]}" in any_desk.run("import", accounts).err
    assert CREATED not in any_desk.run("import", any_desk.file("account,type\nB2,person")).err


@pytest.mark.parametrize("command", ["settle --through 2025-03-03", "adopt", "run --once --inbox inbox"])
def test_a_command_in_the_wrong_folder_says_where_it_made_a_ledger(desk, monkeypatch, command):
    monkeypatch.chdir(desk.folder)
    (desk.folder / "inbox").mkdir()
    desk.db = "books.db"
    assert f"{CREATED} {desk.folder / 'books.db'}" in desk.run(*command.split()).err


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (ModuleNotFoundError("No module named 'openpyxl'"), "a library is missing"),
        (MemoryError(), "not enough memory"),
        (OSError(28, "No space left on device"), "No space left"),
        (KeyError("fee"), "failed unexpectedly (KeyError: 'fee')"),
    ],
)
def test_an_unexpected_error_is_not_blamed_on_the_ledger(desk, monkeypatch, error, said):
    def fail(*_, **__):
        raise error

    monkeypatch.delenv("STEELCLEAR_TRACEBACK")
    monkeypatch.setattr(Ledger, "verify", fail)
    ran = desk.run("verify")
    assert (ran.status, said in ran.err, "damaged" in ran.err) == (2, True, False)


@pytest.mark.parametrize(("code_page", "written"), [("cp1252", "utf-8"), ("cp936", "gb18030")])
def test_redirected_output_loses_no_character(desk, code_page, written):
    desk.record(ACCOUNTS, flat_prices("2025-03-07", "2025-03-07", rb2510=3490))
    desk.settle("2025-03-07")

    def said(*arguments):
        command = [sys.executable, "-m", "steelclear", "--db", desk.db, *arguments]
        environment = {**os.environ, "PYTHONIOENCODING": code_page}
        ran = subprocess.run(command, env=environment, cwd=desk.folder, capture_output=True)
        return ran.returncode, (ran.stdout + ran.stderr).decode(written)

    for arguments, status, words in (
        (("statement", "A1"), 0, "𠮷祥钢贸"),
        (("statement", "--help"), 0, "逐"),
        (("backup", "备份.db"), 0, "备份.db"),
        (("import", "没有.csv"), 2, "没有.csv"),
    ):
        ended, text = said(*arguments)
        assert (ended, words in text) == (status, True), text


def test_a_pattern_that_the_shell_left_alone_is_expanded(desk):
    (folder := desk.folder / "in [3]").mkdir()
    for name, account in (("a.csv", "A1"), ("b.csv", "B2"), ("~$a.csv", "C3"), ("c.txt", "D4")):
        desk.file(f"account,type\n{account},person", f"in [3]/{name}")
    rows = desk.run("import", folder / "*.csv", "--format", "json").rows
    assert [(row["file"][-5:], row["recorded"]) for row in rows] == [("a.csv", 1), ("b.csv", 1)]
    assert "no such file" in desk.run("import", folder / "*.xlsx").err
    assert "matches no file that could be input" in desk.run("import", desk.folder / "ledger.d?").err


@pytest.mark.parametrize(
    ("path", "typed"),
    [(r"steelclear-demo\demo.db", r"steelclear-demo\demo.db"), (r"D:\R&D 账\a.db", r'"D:\R&D 账\a.db"')],
)
def test_the_demos_next_steps_are_quoted_as_windows_wants(monkeypatch, path, typed):
    monkeypatch.setattr(sys, "platform", "win32")
    assert demo._quoted(path) == typed
