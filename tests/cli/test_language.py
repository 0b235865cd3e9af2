"""Which language the command line speaks, and what that changes of each format."""

import argparse
import csv
import ctypes
import io
import os
import pty
import subprocess
import sys
from contextlib import suppress
from types import SimpleNamespace

import pytest
from openpyxl import load_workbook

from steelclear.formats.output.rendering import render
from steelclear.formats.output.wording import worded_table
from steelclear.messages.language import language_of, speaking
from steelclear.table import Table

BREACHES = "show", "breaches", "--as-of", "2025-09-01", "--account", "FUND"
ENGLISH, CHINESE = "a seal is 64 hexadecimal digits", "封签应为 64 位十六进制数"
REFUSED = "verify", "--seal", "12"


@pytest.mark.parametrize(
    ("variable", "arguments", "said"),
    [
        ("", REFUSED, ENGLISH),
        ("", ("--lang", "zh", *REFUSED), CHINESE),
        ("", (*REFUSED, "--lang=zh"), CHINESE),
        ("zh", REFUSED, CHINESE),
        ("zh", (*REFUSED, "--lang", "en"), ENGLISH),
        ("fr", (*REFUSED, "--lang", "zh"), CHINESE),
        ("", ("--lang", "en", *REFUSED, "--lang", "zh"), CHINESE),
        ("fr", REFUSED, "STEELCLEAR_LANG must be zh or en, not 'fr'"),
        ("", (*REFUSED, "--lang", "fr"), "argument --lang: invalid choice: 'fr'"),
        ("", (*REFUSED, "--lang"), "argument --lang: expected one argument"),
    ],
)
def test_the_option_comes_before_the_variable(demo, monkeypatch, variable, arguments, said):
    monkeypatch.setenv("STEELCLEAR_LANG", variable)
    ran = demo.run(*arguments)
    assert ran.status == 2
    assert said in ran.err


def on_a_terminal(stream, arguments, **locale):
    """What the terminal shows of `stream`, and what the other stream wrote to a pipe."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("LC_", "LANG"))}
    screen, terminal = pty.openpty()
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, stream: terminal}
    command = [sys.executable, "-m", "steelclear", *map(str, arguments)]
    with subprocess.Popen(command, env={**environment, "PYTHONUTF8": "1", **locale}, **streams) as child:
        os.close(terminal)
        shown = b""
        with os.fdopen(screen, "rb", buffering=0) as file, suppress(OSError):
            while chunk := file.read(4096):
                shown += chunk
        return shown.decode(), (child.stdout or child.stderr).read().decode()


@pytest.mark.parametrize(
    ("locale", "said"),
    [
        ({"LANG": "zh_CN.UTF-8"}, "用法"),
        ({"LANG": "en_US.UTF-8", "LC_MESSAGES": "zh_CN.UTF-8"}, "用法"),
        ({"LANG": "zh_CN.UTF-8", "LC_MESSAGES": "zh_CN.UTF-8", "LC_ALL": "C"}, "usage"),
        ({"LANG": "zh_CN.UTF-8", "STEELCLEAR_LANG": "en"}, "usage"),
        ({}, "usage"),
    ],
)
def test_the_locale_chooses_on_a_terminal(locale, said):
    assert on_a_terminal("stdout", ["--help"], **locale)[0].startswith(said)


def test_the_locale_leaves_redirected_output_and_data_in_english(demo, tmp_path):
    liquidate = "--db", demo.db, "liquidate", "--as-of", "2025-09-01"
    table, note = on_a_terminal("stdout", liquidate, LANG="zh_CN.UTF-8")
    assert table.startswith("交易日")
    assert note.startswith("note: ")
    note, table = on_a_terminal("stderr", liquidate, LANG="zh_CN.UTF-8")
    assert table.startswith("trading_day")
    assert note.startswith("提示：")
    for format in ("csv", "json"):
        data, _ = on_a_terminal("stdout", [*liquidate, "--format", format], LANG="zh_CN.UTF-8")
        assert "margin_call" in data
        assert data.isascii()
    on_a_terminal("stdout", [*liquidate, "--output", tmp_path / "plan.txt"], LANG="zh_CN.UTF-8")
    assert (tmp_path / "plan.txt").read_text() == table


@pytest.mark.parametrize(("identifier", "language"), [(0x0804, "zh"), (0x0404, "zh"), (0x0409, "en")])
def test_windows_has_a_display_language_in_place_of_a_locale(monkeypatch, identifier, language):
    for name in ("LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)
    kernel = SimpleNamespace(GetUserDefaultUILanguage=lambda: identifier)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setattr(sys, "platform", "win32")
    with speaking(None):
        assert language_of(SimpleNamespace(isatty=lambda: True)) == language


def test_a_language_ends_with_its_command(demo):
    assert "选项" in demo.run("--lang", "zh", "--help").out
    assert "show this help" in argparse.ArgumentParser().format_help()
    assert language_of(sys.stdout) == "en"


def test_json_keeps_its_names_and_codes_and_words_only_its_sentences(demo):
    english, chinese = (demo.run(*BREACHES, "--format", "json", "--lang", each).rows for each in ("en", "zh"))
    assert english[1]["detail"] == "4,800 long lots against a limit of 4,500"
    assert chinese[1] == {**english[1], "detail": "多头 4,800 手，限额 4,500 手", "rule": "RB 第43条"}


def test_csv_and_workbooks_are_worded_when_a_language_is_asked_for(demo, tmp_path):
    rows = list(csv.DictReader(io.StringIO(demo.run(*BREACHES, "--format", "csv", "--lang", "zh").out)))
    assert [(row["对象"], row["类别"]) for row in rows] == [("FUND", "大户报告"), ("FUND", "超仓")]
    demo.run(*BREACHES, "--output", tmp_path / "breaches.xlsx", "--lang", "zh")
    headings, _, second = load_workbook(tmp_path / "breaches.xlsx").active.values
    assert dict(zip(headings, second, strict=True))["类别"] == "超仓"


@pytest.mark.parametrize(
    ("format", "said"), [("table", "序号  批次"), ("csv", ",建立账本,"), ("json", '"type": "LedgerCreated"')]
)
def test_a_follower_is_worded_as_a_table_is(demo, format, said):
    assert said in demo.run("events", "--follow", "--limit", 1, "--format", format, "--lang", "zh").out


def test_a_users_text_stays_and_wide_characters_line_up():
    table = Table(
        ("account", "side", "lots", "name"),
        [("buy", "buy", 5, "settlement"), ("钢厂一", "sell", 120, "张三")],
    )
    assert render(worded_table(table, "zh"), "table").decode().splitlines() == [
        "账户    方向  手数  名称",
        "------  ----  ----  ----------",
        "buy     买       5  settlement",
        "钢厂一  卖     120  张三",
    ]


def test_two_columns_with_one_term_are_both_kept():
    assert worded_table(Table(("fee", "fees"), [(1, 2)]), "zh") == [{"手续费(fee)": 1, "手续费(fees)": 2}]
