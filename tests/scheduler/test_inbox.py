"""Files that are late, early, half written or wrong."""

import sys

import pytest

from steelclear.errors import Refused
from steelclear.ledger.importing import pipeline
from steelclear.scheduler import importing
from tests.desk import TRADES
from tests.scheduler.office import ACCOUNTS, CASH, MONDAY, TUESDAY, fill, prices

EVENING = f"{MONDAY} 16:00"


def lots(office):
    return [row["lots"] for row in office.desk.show("fills", MONDAY)]


def test_a_day_with_nothing_held_still_waits_for_its_prices(office):
    office.send(accounts=ACCOUNTS, cash=CASH, later=prices(TUESDAY))
    assert f"run `settle --through {MONDAY}`" in office.once().awaited
    assert office.settled() == []
    office.send(prices=prices(MONDAY))
    office.once()
    assert office.settled() == [MONDAY, TUESDAY]
    assert office.names() == []
    assert office.names("done/2025-03-05") == ["accounts.csv", "cash.csv", "later.csv", "prices.csv"]


def test_a_day_waits_for_the_price_of_each_contract_held(office):
    office.send(accounts=ACCOUNTS, fills=fill(MONDAY, "A1,ss2510,buy,open,13000,1"), prices=prices(MONDAY))
    assert "no settlement price for ss2510" in office.once().awaited
    assert "no settlement price for ss2510" in office.status("grace_seconds = 0")[1]["detail"]


def test_fills_that_come_just_after_the_prices_are_in_the_days_settlement(office):
    office.start(EVENING)
    office.send(accounts=ACCOUNTS, prices=prices(MONDAY))
    office.work(seconds=9)
    office.send(fills=fill(MONDAY))
    office.work(seconds=20)
    assert lots(office) == [2]


def test_no_day_settles_before_the_hour_set(office):
    office.start(f"{MONDAY} 15:00", "settle_from = 16:30:00", "poll_seconds = 1000")
    office.send(prices=prices(MONDAY))
    office.work(until=f"{MONDAY} 16:29:59")
    assert office.settled() == []
    office.work(seconds=1)
    assert office.settled() == [MONDAY]


def test_a_file_that_is_growing_or_paused_in_mid_line_holds_up_the_day(office):
    office.start(EVENING, "grace_seconds = 0")
    office.send(accounts=ACCOUNTS, prices=prices(MONDAY))
    pieces = [(f"{TRADES}\n", 1), *((f"{MONDAY},T{n},A1,rb2510,buy,open,3500,1\n", 1) for n in range(4))]
    for text, seconds in (*pieces, (f"{MONDAY},T9,A1,rb2510,buy,open,3500,1", 15), ("0\n", 1)):
        with (office.inbox / "fills.csv").open("a") as file:
            file.write(text)
        office.work(seconds=seconds)
        assert office.settled() == []
    office.work(seconds=3)
    assert lots(office) == [1, 1, 1, 1, 10]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells whether a file is open")
def test_a_file_that_is_still_open_is_left_alone_however_quiet_its_writer(office):
    office.send(accounts=ACCOUNTS, prices=prices(MONDAY))
    with (office.inbox / "fills.csv").open("w") as file:
        print(fill(MONDAY), file=file, flush=True)
        assert office.once().awaited == f"{MONDAY} awaits fills.csv (still arriving)"
        print(f"{MONDAY},T2,A2,rb2510,sell,open,3500,3", file=file)
    office.once()
    assert lots(office) == [2, 3]


def test_a_refused_file_is_set_aside_with_its_reason_and_an_office_may_settle_without_it(office):
    off_the_tick = fill(MONDAY, "A2,rb2510,buy,open,3500.5,1")
    office.send(accounts=ACCOUNTS, bad=off_the_tick, good=fill(MONDAY), page="<html>", prices=prices(MONDAY))
    office.once("hold_while_refused = false")
    assert (office.settled(), lots(office)) == ([MONDAY], [2])
    assert office.names("refused") == ["bad.csv", "bad.csv.reason.txt", "page.csv", "page.csv.reason.txt"]
    reason = (office.inbox / "refused/bad.csv.reason.txt").read_text()
    assert "bad.csv, line 2" in reason
    assert "page.csv" not in reason
    office.send(bad="nonsense")
    office.once()
    assert (office.inbox / "refused/bad.csv").read_text().strip() == off_the_tick
    assert (office.inbox / "refused/bad.2.csv").read_text().strip() == "nonsense"


def test_fills_that_come_before_their_account_wait_and_hold_up_only_their_own_day(office):
    office.send(fills=fill(TUESDAY), monday=prices(MONDAY), tuesday=prices(TUESDAY))
    assert office.once().awaited == f"{TUESDAY} awaits fills.csv (came too early)"
    (early,) = (row for row in office.status() if row["item"] == "early")
    assert "account A1 is unknown" in early["detail"]
    office.send(accounts=ACCOUNTS)
    office.once()
    assert office.desk.one("fills", TUESDAY)["trade_id"] == "T1"
    assert office.names() == office.names("waiting") == office.names("refused") == []


def test_files_that_need_each_other_go_in_together_past_a_bad_one_and_an_early_one(office):
    def opens_and_closes(first, second):
        opening = fill(MONDAY, f"{first},rb2510,buy,open,3500,1")
        return f"{opening}\n{TUESDAY},T2,{second},rb2510,sell,close,3500,1"

    office.send(accounts=ACCOUNTS, east=opens_and_closes("A1", "A2"), west=opens_and_closes("A2", "A1"))
    office.send(bad="nonsense", early=fill(TUESDAY, "A9,rb2510,buy,open,3500,1"))
    office.once()
    assert office.names("done/2025-03-05") == ["accounts.csv", "east.csv", "west.csv"]
    assert (office.names(), office.commands().count("import")) == (["early.csv"], 1)


def test_a_settled_day_is_never_corrected_and_a_file_sent_again_changes_nothing(office):
    office.send(accounts=ACCOUNTS, fills=fill(MONDAY), prices=prices(MONDAY))
    before = office.once()
    office.send(fills=fill(MONDAY), late=fill(MONDAY, trade="T2"), prices=prices(MONDAY, 3600))
    after = office.once()
    assert after.seal == before.seal
    assert office.names("refused")[::2] == ["late.csv", "prices.csv"]
    assert "--correct" in (office.inbox / "refused/late.csv.reason.txt").read_text()


def test_a_file_replaced_while_it_was_being_imported_is_read_again(office, monkeypatch):
    def record_then_replace(*arguments):
        monkeypatch.setattr(pipeline, "take_in", record)
        office.send(fills=fill(MONDAY, "A2,rb2510,sell,open,3500,30"))
        return record(*arguments)

    record = pipeline.take_in
    monkeypatch.setattr(pipeline, "take_in", record_then_replace)
    office.send(accounts=ACCOUNTS, fills=fill(MONDAY), prices=prices(MONDAY))
    assert office.once().days == 0
    office.once()
    assert lots(office) == [2, 30]


def test_a_file_that_trips_a_fault_of_ours_is_set_aside_too(office, monkeypatch):
    def read(reference, files, **options):
        return (
            1 / 0
            if any(file.name == "odd.csv" for file in files)
            else read_sources(reference, files, **options)
        )

    read_sources = importing.read_sources
    monkeypatch.setattr(importing, "read_sources", read)
    office.send(odd=ACCOUNTS, prices=prices(MONDAY))
    outcome = office.once()
    assert (outcome.refused, outcome.imported, office.names("refused")[0]) == (1, 1, "odd.csv")


def test_a_ledger_that_goes_away_is_not_replaced_and_costs_no_file(office, caplog):
    office.start(EVENING)
    ledger = office.desk.folder / "ledger.db"
    office.work(seconds=1)
    away = ledger.rename(ledger.with_name("away.db"))
    office.send(prices=prices(MONDAY))
    office.work(seconds=20)
    assert (ledger.exists(), office.names()) == (False, ["prices.csv"])
    assert caplog.text.count("will try again: there is no ledger") == 1
    away.rename(ledger)
    office.work(seconds=20)
    assert office.settled() == [MONDAY]


def test_the_inbox_must_exist_and_may_not_hold_the_ledger(desk):
    with pytest.raises(Refused, match="is not a folder"):
        desk.ledger.run(desk.folder / "mistyped", once=True)
    with pytest.raises(Refused, match="cannot lie within the inbox"):
        desk.ledger.run(desk.folder, once=True)
    assert "give --inbox" in desk.run("run", "--once").err
    assert list(desk.folder.iterdir()) == []
