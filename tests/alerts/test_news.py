"""What alerts say, and what is no news."""

from datetime import date
from types import SimpleNamespace

import pytest
from freezegun import freeze_time

from steelclear.alerts import news
from steelclear.alerts.recording import record_refused_upload
from steelclear.alerts.settings import AlertSettings
from steelclear.alerts.text import composed
from steelclear.errors import BadInput
from steelclear.ledger.writer import Writer
from steelclear.scheduler.settings import read_settings
from steelclear.store.database import Database
from tests.alerts.firm import to
from tests.alerts.services import FEISHU
from tests.reconciliation.broker import LEDGER, statement
from tests.scheduler.office import ACCOUNTS, CASH, MONDAY, TUESDAY, fill, prices, shanghai
from tests.web.pages import client_of
from tests.web.staffed import Office

BAD = fill(MONDAY, "A1,rb2510,buy,open,35OO,2")


def lines(chat):
    """Of the one message that has come, without its footer."""
    (text,) = chat.texts()
    return text.splitlines()[:-1]


def test_a_days_margin_calls_are_one_message_with_totals_and_the_largest(firm, chat):
    firm.trade(RICH=9000, **{f"A{n}": 3500 - 100 * n for n in range(1, 8)})
    firm.once()
    assert lines(chat) == [
        "steelclear: 7 margin call(s) on 2025-03-03",
        "new: 7, for 2,800.00 yuan",
        "overdue: 0, for 0.00 yuan",
        *(f"- {n}00.00 yuan: account A{n}" for n in (7, 6, 5, 4, 3)),
        "... and 2 more",
    ]


def test_an_unpaid_call_is_overdue_and_a_paid_one_is_no_news(firm, chat):
    firm.trade(A1=3000, A2=3400)
    firm.once()
    chat.taken()
    firm.send(cash=f"trading_day,account,amount\n{TUESDAY},A2,100", prices=prices(TUESDAY))
    firm.once()
    assert lines(chat)[1:] == [
        "new: 0, for 0.00 yuan",
        "overdue: 1, for 500.00 yuan",
        "- 500.00 yuan (overdue, called on 2025-03-03): account A1",
    ]


def test_a_restated_call_is_told_as_a_correction_and_an_unchanged_one_is_not_told(firm, chat):
    firm.trade(A1=3000, A2=3400, A3=3600, A4=3300)
    firm.once()
    chat.taken()
    cash = ("A1,200", "A2,100", "A3,-150", "A4,50", "A4,-50")
    firm.desk.correct("\n".join(["trading_day,account,amount", *(f"{MONDAY},{each}" for each in cash)]))
    firm.catch_up()
    assert lines(chat) == [
        "steelclear: a correction changed 3 margin call(s) of settled days",
        "- 2025-03-03, was 500.00 yuan, now 300.00 yuan: account A1",
        "- 2025-03-03, was 100.00 yuan, now no call: account A2",
        "- 2025-03-03, was no call, now 50.00 yuan: account A3",
    ]


def test_only_settlements_with_a_call_are_decoded(firm, chat, monkeypatch):
    decoded, decode = [], news.decode
    monkeypatch.setattr(news, "decode", lambda *stored: decoded.append(stored[0]) or decode(*stored))
    monkeypatch.setattr(news, "_PAGE", 2)
    firm.trade(A1=9000, A2=9000, A3=9000, A4=9000, A5=3000)
    firm.once()
    assert (decoded, lines(chat)[-1]) == (["DaySettled/1"], "- 500.00 yuan: account A5")


def test_a_break_is_news_when_it_is_found_or_comes_back_and_not_while_it_is_open(firm, chat):
    desk = firm.desk
    desk.record(*LEDGER)
    desk.settle(TUESDAY)
    firm.catch_up()

    def reconciled(**figures):
        desk.ledger.reconcile(desk.file(statement(**figures), "broker.txt"), record=True)
        firm.catch_up()
        return [text.splitlines() for text in chat.texts()]

    (found,) = reconciled(margin="12636.00")
    assert found[:2] == ["steelclear: 2 new reconciliation break(s)", "root causes: 1; accounts: 1"]
    assert found[2].startswith("- break 1 of 2025-03-04, ")
    assert reconciled(margin="14040.00") == []
    desk.ledger.close_break(1, note="agreed")
    desk.ledger.reopen_break(1, note="not agreed")
    assert reconciled() == []
    (back,) = reconciled(margin="12636.00")
    assert back[0] == "steelclear: 2 closed break(s) came back"


def test_a_refused_file_and_the_day_that_it_holds_are_recorded_and_told_once(firm, chat):
    firm.send(accounts=ACCOUNTS, cash=CASH, trades=BAD, prices=prices(MONDAY))
    firm.once()
    firm.once()
    said = lines(chat)
    assert said[:3] == [
        "steelclear: 2025-03-03 is held, and cannot settle",
        "- it awaits refused/trades.csv (refused)",
        "1 file(s) refused",
    ]
    assert said[3].startswith("- trades.csv, line 2: ")
    assert firm.commands().count("incidents") == 1

    firm.send(trades=BAD)
    firm.once()
    assert lines(chat)[1:3] == ["- it awaits refused/trades.2.csv (refused)", "1 file(s) refused"]
    firm.send(trades=fill(MONDAY))
    firm.once()
    assert (firm.settled(), chat.texts(), firm.desk.ledger.verify()) == ([MONDAY], [], [])


def test_alerts_are_in_chinese_unless_english_is_asked_for(firm, chat):
    firm.alerts = [to(FEISHU)]
    firm.send(accounts=ACCOUNTS, cash=CASH, trades=BAD, prices=prices(MONDAY))
    firm.once()
    said = lines(chat)
    assert (said[0], "第 2 行" in said[3]) == ("steelclear: 2025-03-03 的结算受阻", True)


def test_without_alerts_the_scheduler_records_no_incident(firm):
    firm.alerts = []
    firm.send(accounts=ACCOUNTS, cash=CASH, trades=BAD, prices=prices(MONDAY))
    assert firm.once().refused == 1
    assert set(firm.commands()) <= {"init", "import", "transitions"}
    assert firm.said("alerts") == []


def test_a_doubtful_price_holds_its_day(firm, chat):
    firm.trade(A1=9000)
    firm.send(prices=prices(TUESDAY, 35))
    firm.once()
    heading, cause = lines(chat)
    assert (TUESDAY in heading, "a person's check" in cause) == (True, True)


def test_late_prices_are_news_only_once_the_next_day_has_opened(firm, chat):
    with freeze_time(shanghai(f"{MONDAY} 20:59"), ignore=["_pytest"]) as clock:
        firm.send(accounts=ACCOUNTS, cash=CASH, trades=fill(MONDAY))
        firm.once()
        assert chat.texts() == []
        clock.move_to(shanghai(f"{MONDAY} 21:00"))
        firm.once()
    assert lines(chat)[1] == "- it awaits its prices"


def test_a_refused_upload_is_recorded_only_where_alerts_are_configured(firm, chat):
    firm.trade(A1=9000)
    firm.catch_up()
    with pytest.raises(BadInput) as refused:
        firm.desk.record(BAD)
    writer = Writer(Database(firm.desk.db))
    for config, batches in ((None, 0), (firm.config(), 1), (firm.config(), 1)):
        record_refused_upload(writer, read_settings(config).alerts, "upload.csv", refused.value)
        assert firm.commands().count("incidents") == batches
    firm.catch_up()
    assert lines(chat)[1].startswith("- upload.csv: ")


def test_the_wording_of_a_waiting_proposal():
    proposed = SimpleNamespace(proposal="7", command="import", accounts=1200, first_day=date(2025, 3, 3))
    written = SimpleNamespace(
        events=lambda name: [proposed] * (name == "CorrectionProposed"),
        header=SimpleNamespace(operator="clerk", reason="late\n@all"),
    )
    alert = composed(list(news.HANDLERS["waiting_proposal"].sections(written, "en")), "end", "en")
    assert alert.title == "steelclear: proposal 7 waits for approval"
    assert alert.body.splitlines() == [
        "accounts that it changes: 1,200",
        "first day that it changes: 2025-03-03",
        "- proposed by: clerk",
        "- command: import",
        "- reason: late\\n＠all",
        "end",
    ]


def test_a_waiting_proposal_and_a_refused_import_are_each_told_once(firm, chat):
    firm.trade(A1=9000)
    firm.once()
    desk = firm.desk
    desk.ledger.user_add("cleo", role="clerk")
    desk.ledger.policy(approvals=True)
    with client_of(desk, alerts=AlertSettings(destinations=[{"url": FEISHU}])) as client:
        office = Office(desk, client)
        late = f"trading_day,account,amount\n{MONDAY},A1,5"
        assert office.api("cleo", "/imports", late, correct="true", reason="late").status_code == 202
        assert [office.api("cleo", "/imports", late + "x").status_code for _ in range(2)] == [422] * 2
    firm.catch_up()
    firm.catch_up()
    said = chat.texts()
    assert ["proposal 1 waits" in said[0], "0.csv" in said[1], len(said)] == [True, True, 2]
