"""With --lang zh, a person meets no English sentence, and no heading or status word in English."""

import re
import sqlite3
from contextlib import closing

import pytest

from steelclear.cli import demo as demo_command
from steelclear.cli.main import build_parser
from steelclear.formats.output.wrapping import display_width
from steelclear.projections.catalogue import VIEWS
from tests.desk import TRADES, Desk
from tests.scheduler.office import ACCOUNTS, CASH, MONDAY, Office, fill, prices

# What is typed, or was: commands, options, the names of files, JSON, and the demo's own text.
_TYPED = re.compile(
    r"`[^`]*`|--[\w-]+|[!-~]*[./]\w[!-~]*|\{\".*\}|steelclear( --db .*| [a-z-]+)?"
    r"|[\w -]+ \(made up\)|Made-up warehouse|The demo's book.*?up\.|The price of trade 7 was keyed wrongly"
)


def english_in(text):
    return re.findall(r"\b[A-Za-z][a-z]+,? [a-z]{2,}\b.*", _TYPED.sub("…", text))


def in_chinese(desk, *arguments, status=0):
    ran = desk.run("--lang", "zh", *arguments)
    said = ran.out + ran.err
    assert ran.status == status, said
    assert re.search("[一-鿿]", said)
    assert english_in(said) == []
    for headings in re.findall(r"(.*)\n-+(?:  -+)+\n", ran.out):
        assert not re.search("[a-z]{2}", headings), headings
    return said


def test_english_is_told_from_what_is_typed():
    assert english_in("无法读取 in/a.csv：Permission denied") == ["Permission denied"]
    assert english_in("请运行 `show breaks`，或加 --known-at") == []


@pytest.mark.parametrize("command", ["", *build_parser()._subparsers._group_actions[0].choices])
def test_help(desk, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "80")
    usage, _, said = desk.run(*command.split(), "--help", "--lang", "zh").out.partition("\n\n")
    assert usage.startswith("用法： steelclear")
    assert max(map(display_width, said.splitlines())) <= 80
    assert english_in(re.sub(r"(?m)^    [a-z-]+", "", said)) == []


def test_the_demo(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    assert "7 号成交的价格录入有误" in in_chinese(desk, "demo")


@pytest.mark.parametrize(
    "command",
    [
        *(each for each in demo_command._NEXT if not each.startswith(("serve", "statement"))),
        *(f"show {view} --as-of 2025-10-17 --limit 40" for view in VIEWS),
        "explain MILL --as-of 2025-10-17",
        "explain FUND --as-of 2025-09-03",
        "diff --as-of 2025-09-03 --between 51 52",
        "diff --as-of 2025-07-01 --between 1 3 --account MILL",
        "calendar rb2510 ss2510",
        "liquidate --as-of 2025-09-01",
        "history contract rb2510",
        "events --limit 20",
        "status",
        "user list",
        "adopt --dry-run",
        "backup copy.db",
        "export log.jsonl",
        "template cash --output cash.xlsx",
    ],
)
def test_the_demos_commands(demo, monkeypatch, tmp_path, command):
    monkeypatch.chdir(tmp_path)
    said = in_chinese(demo, *command.split())
    if not command.startswith(("history", "events", "show events")):  # an event's fields are its JSON
        assert re.findall(r"\b[a-z]+_[a-z_]+\b", _TYPED.sub("", said)) == []
    if command.startswith("inquiry"):
        in_chinese(demo, "verify", "pack.zip")
        in_chinese(demo, "verify", "pack.zip", "--seal", "0" * 64, status=1)


def test_a_reconciliation(demo):
    in_chinese(demo, "reconcile", demo.folder / "files" / "made-up-export-to-reconcile.csv", status=1)


@pytest.mark.parametrize(
    "command",
    [
        "",
        "settle",
        "settle --through",
        "settle --through someday",
        "settle --through 2025-01-06 --through 2025-01-07",
        "settle --through 2025-10-27",
        "shove",
        "show nothing",
        "show margin --limit many",
        "show margin --limit -1",
        "show margin --sort nothing",
        "show margin --wrong",
        "show margin --as-of 2030-01-07",
        "show margin --known-at 9999",
        "show margin --account NOBODY",
        "show margin --format xlsx",
        "show margin --output no/such/folder.csv",
        "diff --between 1",
        "diff --between 9 2",
        "explain NOBODY",
        "calendar xx2510",
        "history account NOBODY",
        "import missing.csv",
        "import --dry-run=1 a.csv",
        "init",
        "inquiry --account FUND --from 2025-09-05 --to 2025-09-01 --output pack.zip",
        "inquiry --account NOBODY --from 2025-09-01 --to 2025-09-05 --output pack.zip",
        "verify missing.zip",
        "restore missing.jsonl",
        "forecast --move -100%",
        "forecast --move much",
        "reduce rb2510 --day 2025-09-01 --orders a.csv --correct",
        "simulate rb2601 --traders 1",
        "order FUND rb2601 buy open --price 3000 --lots 1",
        "close-break 99 --note x",
        "run --check",
        "status --config missing.toml",
        "serve --token-file missing.txt",
        "user add",
    ],
)
def test_a_refusal(demo, monkeypatch, tmp_path, command):
    monkeypatch.chdir(tmp_path)
    in_chinese(demo, *command.split(), status=2)


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.csv", f"{TRADES}\n2025-10-27,T1,NOBODY,rb2601,buy,open,3000,1", "第 2 行"),
        ("a.csv", f"{TRADES}\n2025-10-26,T1,FUND,rb2601,buy,open,3000.5,x", "第 2 行"),
        ("a.csv", "trading_day,contract,settlement\n2025-09-01,rb2510,3300", "结算价"),
        ("a.csv", "one,two\n1,2", "表头"),
        ("a.toml", 'product = "rb"\neffective = "soon"\nwrong = 1', "effective：必须是日期"),
    ],
)
def test_a_file_that_is_refused(demo, tmp_path, name, text, said):
    (tmp_path / name).write_text(text)
    assert said in in_chinese(demo, "import", tmp_path / name, "--dry-run", status=2)


def test_a_setting_that_is_refused(desk):
    settings = desk.file("[scheduler]\ngrace_seconds = -1\nhold_while_refused = 7", "settings.toml")
    said = in_chinese(desk, "status", "--config", settings, status=2)
    assert "grace_seconds：不得小于 0" in said
    assert "hold_while_refused：只能是 true 或 false" in said


def test_a_failed_check(traded, tmp_path):
    with Desk(tmp_path) as desk:
        traded.ledger.backup(desk.db)
        with closing(sqlite3.connect(desk.db)) as database, database:
            database.execute("DELETE FROM view_margin")
        assert "`rebuild`" in in_chinese(desk, "verify", status=1)
        in_chinese(desk, "rebuild")


@pytest.mark.parametrize("language", ["zh", "en"])
def test_status_words_a_refusal_whichever_language_the_scheduler_spoke(desk, language):
    office = Office(desk)
    office.send(
        accounts=ACCOUNTS, cash=CASH, prices=prices(MONDAY), fills=fill(MONDAY, "A1,rb2510,buy,open,3500,x")
    )
    run = "run", "--once", "--inbox", office.inbox, "--config", office.config("still_seconds = 0")
    if language == "zh":
        assert re.search(r"错误 .*fills\.csv", in_chinese(desk, *run))
    else:
        desk.run(*run)
    reason = (office.inbox / "refused" / "fills.csv.reason.txt").read_text(encoding="utf-8")
    assert ("第 2 行" if language == "zh" else "line 2") in reason
    assert re.search(r"已拒绝 +警告 .*第 2 行", in_chinese(desk, "status", "--inbox", office.inbox))
    assert "line 2" in desk.run("status", "--inbox", office.inbox).out
