"""The outbox follows the ledger."""

import shutil
from pathlib import Path

import pytest

from steelclear.errors import Refused
from steelclear.statements import drawing
from steelclear.statements.files import file_name
from tests.scheduler.office import ACCOUNTS, CASH, MONDAY, TUESDAY, fill, prices, rows


@pytest.fixture
def cleared(office):
    office.send(accounts=ACCOUNTS, cash=CASH, fills=fill(MONDAY), monday=prices(MONDAY, 3510))
    office.send(tuesday=prices(TUESDAY, 3520))
    return office


def test_each_settled_day_has_its_reports_and_a_statement_for_each_account(cleared):
    cleared.once('statement_formats = ["text", "html"]')
    monday = cleared.outbox / MONDAY
    assert rows(monday / "margin.csv")[0]["position_pnl"] == "200.00"
    assert (monday / "statements/A1.txt").read_bytes() == cleared.desk.ledger.statement("A1", as_of=MONDAY)
    listed = {row["file"] for row in rows(monday / "manifest.csv")}
    assert {"calls.csv", "deadlines.csv", "statements/A2.txt", "statements/A2.html"} < listed
    assert listed | {"manifest.csv"} == {str(path.relative_to(monday)) for path in monday.rglob("*.*")}


@pytest.mark.parametrize("accounts_a_read", [1, 2, 500])
def test_statements_drawn_in_bulk_are_those_drawn_one_by_one(cleared, monkeypatch, accounts_a_read):
    monkeypatch.setattr(drawing, "_ACCOUNTS_A_READ", accounts_a_read)
    cleared.send(third="account,type,name\nA3,person,Made Up")
    cleared.send(short=fill(MONDAY, "A3,rb2510,sell,open,3505,1", "T2"))
    cleared.once('statement_formats = ["text", "html"]\nstatement_method = "trade_for_trade"')
    for account in ("A1", "A2", "A3"):
        for format, suffix in (("text", "txt"), ("html", "html")):
            alone = cleared.desk.ledger.statement(account, method="trade_for_trade", format=format)
            assert (cleared.outbox / TUESDAY / f"statements/{account}.{suffix}").read_bytes() == alone


def test_a_correction_by_hand_rewrites_the_days_that_it_restated_and_no_others(cleared):
    cleared.once()
    monday = (cleared.outbox / MONDAY / "manifest.csv").read_text()
    cleared.desk.correct(prices(TUESDAY, 3530))
    cleared.once()
    assert rows(cleared.outbox / TUESDAY / "margin.csv")[0]["position_pnl"] == "400.00"
    assert (cleared.outbox / MONDAY / "manifest.csv").read_text() == monday


def test_a_lost_folder_is_written_again_if_it_is_recent(cleared):
    cleared.once("outbox_days = 1")
    for day in (MONDAY, TUESDAY):
        shutil.rmtree(cleared.outbox / day)
    cleared.once("outbox_days = 1")
    assert [path.name for path in cleared.outbox.glob("2*")] == [TUESDAY]


def test_an_outbox_that_cannot_be_written_stops_no_settlement_and_is_made_good_later(cleared):
    cleared.outbox.write_text("a file in the way")
    cleared.start(f"{TUESDAY} 16:00")
    cleared.work(seconds=15)
    assert cleared.settled() == [MONDAY, TUESDAY]
    ran = cleared.desk.run("run", "--inbox", cleared.inbox, "--once")
    assert (ran.status, f"cannot use {cleared.outbox}" in ran.err) == (2, True)
    cleared.outbox.unlink()
    cleared.work(seconds=1)
    assert sorted(path.name for path in cleared.outbox.glob("2*")) == [MONDAY, TUESDAY]


def test_account_names_do_not_steer_paths(office):
    names = ["../../escaped", "/tmp/a", "..", "C:\\x", "NUL", "客户甲", "a1", "A1"]
    office.send(accounts="account,type\n" + "\n".join(f"{n},company" for n in names), prices=prices(MONDAY))
    office.once("reports = []")
    listed = rows(office.outbox / MONDAY / "manifest.csv")
    assert sorted(row["account"] for row in listed) == sorted(names)
    written = set(office.desk.folder.rglob("*.txt"))
    assert {path.parent for path in written} == {office.outbox / MONDAY / "statements"}
    assert len({path.name.casefold() for path in written}) == len(names)


def test_only_an_unsafe_name_is_changed():
    names = {each: file_name(each, set()) for each in ["8001-02", "客户甲", "con", "-rf", "长" * 200]}
    assert (names["8001-02"], names["客户甲"]) == ("8001-02", "客户甲")
    assert (names["con"][:4], names["-rf"][:4]) == ("con~", "_rf~")
    assert len(names["长" * 200].encode()) < 250


def test_a_day_that_cannot_be_replaced_keeps_no_later_day_back_and_status_says_so(cleared, monkeypatch):
    def rename(path, target):
        if path.name == MONDAY:  # as on Windows, while a file in it is open
            raise PermissionError(13, "Access is denied", str(path))
        return really(path, target)

    cleared.once()
    cleared.desk.correct(prices(MONDAY, 3511))
    cleared.send(wednesday=prices("2025-03-05"))
    really = Path.rename
    with monkeypatch.context() as windows:
        windows.setattr(Path, "rename", rename)
        with pytest.raises(Refused, match="Access is denied"):
            cleared.once()
    assert (cleared.outbox / "2025-03-05/manifest.csv").exists()
    assert MONDAY in cleared.said("failure")[0]["detail"]
    cleared.once()
    assert rows(cleared.outbox / MONDAY / "margin.csv")[0]["position_pnl"] == "220.00"
    assert cleared.said("failure") == []


def test_statements_carry_the_firm_and_a_called_account_gets_its_notice(cleared):
    cleared.desk.ledger.firm("Made Up Futures")
    cleared.send(short=fill(MONDAY, "A3,rb2510,sell,open,3505,1", "T2"), third="account,type\nA3,person")
    cleared.once()
    day = cleared.outbox / TUESDAY
    assert "Made Up Futures" in (day / "statements/A1.txt").read_text()
    notices = [row["file"] for row in rows(day / "manifest.csv") if row["file"].startswith("call_notices")]
    assert notices == ["call_notices/A3.txt", "call_notices/A3.html"]
    assert (day / notices[0]).read_bytes() == cleared.desk.ledger.call_notice("A3")


@pytest.mark.parametrize("crash_left", [".new", TUESDAY])
def test_the_outbox_is_listed_only_where_a_replacement_may_have_left_an_old_folder(cleared, crash_left):
    cleared.once()
    (old := cleared.outbox / ".old-0").mkdir()
    shutil.rmtree(cleared.outbox / TUESDAY)
    cleared.once()
    assert old.exists()
    (cleared.outbox / TUESDAY).rename(cleared.outbox / crash_left)
    cleared.desk.correct(prices(TUESDAY, 3530))
    cleared.once()
    assert not old.exists()
    assert not (cleared.outbox / ".new").exists()
