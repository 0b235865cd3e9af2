"""A file in doubt holds the days that it may belong to, and no others."""

import io
import os
import shutil
import zipfile

import pytest

from steelclear.scheduler import running
from tests.desk import TRADES
from tests.formats.made_up import xlsx
from tests.scheduler.office import ACCOUNTS, CASH, MONDAY, TUESDAY, WEDNESDAY, fill, prices, shanghai

BAD = "A1,rb2510,buy,open,35OO,2"


@pytest.fixture
def week(office):
    """Monday is settled. Tuesday's and Wednesday's prices lie in the inbox."""
    office.send(accounts=ACCOUNTS, cash=CASH, monday=prices(MONDAY))
    office.once()
    office.send(tuesday=prices(TUESDAY), wednesday=prices(WEDNESDAY))
    return office


def left(office, name, text):
    path = office.inbox / name
    path.write_text(text)
    os.utime(path, (shanghai("2025-03-05 18:00").timestamp(),) * 2)
    return path


def test_a_day_waits_for_its_refused_trades_until_a_good_file_of_that_name_comes(office):
    office.send(accounts=ACCOUNTS, cash=CASH, trades=fill(MONDAY, BAD), prices=prices(MONDAY))
    assert office.check() == (1, 0)
    assert (office.settled(), list(office.outbox.glob("2*"))) == ([], [])
    assert office.said("awaited")[0]["detail"].startswith("refused/trades.csv (refused)")
    (refused,) = office.said("refused")
    assert (refused["when"], "send a good trades.csv" in refused["detail"]) == (MONDAY, True)

    office.send(trades=fill(MONDAY, "A1,rb2510,buy,open,3500.5,2"))
    assert office.once().days == 0
    office.send(trades=fill(MONDAY))
    assert office.check() == (0, 0)
    assert (office.settled(), office.desk.one("fills")["lots"]) == ([MONDAY], 2)
    assert office.names("refused") == []
    assert sum("35OO,2" in path.read_text() for path in office.inbox.glob("done/*/*.csv")) == 1


@pytest.mark.parametrize(
    ("text", "settled"),
    [
        (fill(MONDAY, BAD), 3),
        (fill(MONDAY), 3),  # sound, but late
        (fill(WEDNESDAY, BAD), 2),
        (fill(WEDNESDAY, BAD) + "\n合计,,,,,,,2", 2),
        (fill(MONDAY) + f"\n{WEDNESDAY},T2,A1,rb2510,buy,open,3500,1", 2),
        (f"time,trade_id,account,contract,side,offset,price,lots\n{MONDAY} 21:05:00,T1,{BAD}", 1),
        (fill(MONDAY) + f"\n2025-03-0x,T2,{BAD}", 1),
        (fill("2025-03-02"), 1),  # a Sunday
        (fill("2052-03-04", BAD), 1),
        (f"from_day,product,margin_rate\n{MONDAY},rb,lots", 1),  # it would stay in force
        ("account,type\nA3,robot", 1),
        ("<html>", 1),
    ],
)
def test_a_refused_file_holds_the_days_that_it_may_belong_to_and_is_always_reported(week, text, settled):
    week.send(doubtful=text)
    assert week.once().attention
    assert week.settled() == [MONDAY, TUESDAY, WEDNESDAY][:settled]
    assert [row["when"] for row in week.said("refused")] == [[TUESDAY, WEDNESDAY, None][settled - 1]]
    (week.inbox / "refused/doubtful.csv").unlink()
    assert (week.once().attention, week.settled()[-1]) == (0, WEDNESDAY)


def test_the_days_of_a_refused_workbook_within_a_zip_are_found(week):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("a.xlsx", xlsx({"a": [line.split(",") for line in fill(WEDNESDAY, BAD).split()]}))
    (week.inbox / "day.zip").write_bytes(content.getvalue())
    assert week.once().awaited == f"{WEDNESDAY} awaits refused/day.zip (refused)"


@pytest.mark.parametrize(
    "other", [{"trades": fill(WEDNESDAY)}, {"trades": TRADES}, {"west/trades": fill(TUESDAY)}], ids=str
)
def test_another_days_file_or_another_senders_replaces_nothing(week, other):
    (week.inbox / "west").mkdir()
    week.send(trades=fill(TUESDAY, BAD))
    week.once()
    week.send(**other)
    assert week.once().awaited == f"{TUESDAY} awaits refused/trades.csv (refused)"


def test_a_file_with_no_legible_day_is_replaced_on_its_day_but_not_by_the_next_days(office):
    office.clock.move_to(shanghai(f"{MONDAY} 17:00"))
    office.send(accounts=ACCOUNTS, trades="<html>", prices=prices(MONDAY))
    office.once()
    office.clock.move_to(shanghai(f"{TUESDAY} 17:00"))
    office.send(trades=fill(TUESDAY))
    assert office.once().days == 0
    office.send(trades=fill(MONDAY))
    assert office.once().days == 1


def test_importing_a_refused_file_by_hand_releases_its_day(week):
    week.desk.record(fill(TUESDAY))
    week.send(trades=fill(TUESDAY, "A1,rb2510,buy,open,3501,2"))
    assert week.once().days == 0
    week.desk.correct(week.inbox / "refused/trades.csv")
    assert (week.once().days, week.names("refused")) == (2, [])


def test_without_its_notes_the_scheduler_holds_the_same_days(week):
    week.send(trades=fill(WEDNESDAY, BAD))
    week.once()
    shutil.rmtree(week.inbox / ".steelclear")
    (week.inbox / "refused/trades.csv.reason.txt").unlink()
    assert (week.said("refused")[0]["when"], week.once().days) == (WEDNESDAY, 0)
    week.send(trades=fill(WEDNESDAY))
    assert week.once().days == 1


def test_litter_a_backup_and_a_file_that_was_only_to_be_compared_hold_nothing(week):
    (week.inbox / "reconcile").mkdir()
    week.send(**{"reconcile/junk": "nonsense"})
    week.desk.ledger.backup(week.inbox / "copy.db")
    for name in ("Thumbs.db", "desktop.ini", ".gitkeep", "~$trades.xlsx"):
        left(week, name, "x")
    assert week.once().days == 2
    assert week.once().attention == 2


@pytest.mark.parametrize("name", ["trades.csv.part", "trades.csv.crdownload", ".trades.csv.Xy12Ab"])
def test_an_abandoned_upload_is_named_and_holds_the_day_until_the_whole_file_comes(week, name, caplog):
    left(week, name, fill(TUESDAY)[:-8])
    assert week.once().awaited == f"{TUESDAY} awaits {name} (still arriving)"
    assert week.said("awaited")[0]["detail"].startswith(f"{name} (still arriving)")
    week.clock.tick(601)
    assert [row["subject"] for row in week.said("abandoned")] == [name]
    assert week.once().awaited == f"{TUESDAY} awaits {name} (abandoned)"
    assert f"{name}: its sending stopped" in caplog.text
    week.send(trades=fill(TUESDAY))
    assert (week.once().days, week.names()) == (2, [])


@pytest.mark.parametrize("target", ["elsewhere", "nowhere"])
def test_a_linked_folder_or_a_broken_link_is_named_and_holds_the_day(week, target):
    (week.desk.folder / "elsewhere").mkdir()
    (week.inbox / "east").symlink_to(week.desk.folder / target)
    week.start("2025-03-05 18:00", "grace_seconds = 0")
    week.work(seconds=5)
    (line,) = week.said("unreadable")
    assert (week.settled(), line["subject"], "link" in line["detail"]) == ([MONDAY], "east", True)
    (week.inbox / "east").unlink()
    week.work(seconds=2)
    assert week.settled()[-1] == WEDNESDAY


def test_status_goes_by_the_schedulers_own_settings_and_names_files_not_yet_imported(office):
    office.send(page="<html>", prices=prices(WEDNESDAY))
    office.once("settle_from = 19:00:00", "hold_while_refused = false")
    assert office.said("awaited")[0]["detail"] == "the end of the day, at 19:00"
    office.clock.tick(3600)
    office.send(accounts=ACCOUNTS)
    assert office.said("awaited")[0]["detail"] == "accounts.csv (not yet imported)"
    assert "give --inbox" in office.desk.ledger.status()[1]["detail"]


def test_once_waits_ten_times_as_long_for_a_file_that_stops_in_mid_line(office, monkeypatch):
    def sleep(seconds):
        slept.append(seconds)
        if len(slept) == 150:  # after 15 seconds, where a whole file gets 2
            with path.open("a") as file:
                file.write("00\n")

    slept, path = [], left(office, "prices.csv", prices(MONDAY, 34))
    monkeypatch.setattr(running.time, "sleep", sleep)
    office.desk.ledger.run(office.inbox, once=True)
    assert office.desk.one("contracts", contract="rb2510")["settlement"] == "3400"


def test_check_passes_a_ledger_that_has_caught_up_and_fails_a_day_that_lacks_its_prices(week):
    (week.inbox / "wednesday.csv").unlink()
    assert week.check() == (0, 0)
    week.send(trades=fill(WEDNESDAY))
    assert week.check() == (1, 0)
    assert "--check needs --once" in week.desk.run("run", "--inbox", week.inbox, "--check").err
