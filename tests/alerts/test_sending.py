"""Each destination gets what it missed, once, and none holds up clearing."""

import time
from threading import Event, Thread
from threading import enumerate as threads

import pytest

from steelclear.alerts import positions, sending
from steelclear.web import serving
from tests.alerts.firm import Firm, to
from tests.alerts.services import FEISHU, PATIENCE
from tests.scheduler.office import MONDAY, TUESDAY, prices


def days(chat):
    return [text.splitlines()[0][-10:] for text in chat.texts()]


@pytest.fixture
def called(any_desk):
    """The destination is known, and Monday's margin call waits for it."""
    firm = Firm(any_desk)
    firm.trade(A1=3000)
    firm.catch_up()
    any_desk.settle(MONDAY)
    return firm


def test_a_new_destination_starts_from_the_present(firm, chat):
    firm.trade(A1=3000)
    firm.desk.settle(MONDAY)
    firm.send(prices=prices(TUESDAY))
    firm.once()
    assert days(chat) == [TUESDAY]


def test_after_an_outage_one_destination_gets_what_it_missed_and_the_other_nothing_twice(called, chat, mail):
    called.tell(to(FEISHU), to(mail.url()))
    chat.status = 503
    called.send(prices=prices(TUESDAY))
    assert (called.check(), called.settled(), len(mail.taken())) == ((0, 0), [MONDAY, TUESDAY], 1)
    feishu, ops = called.said("alerts")
    assert (feishu["level"], ops["level"], ops["subject"]) == ("warning", "ok", "ops@example.com")
    assert "1 margin call(s) on 2025-03-03" in feishu["detail"]
    assert "503" in feishu["detail"]

    chat.status = 200
    called.once()
    called.once()
    assert (days(chat), mail.taken()) == ([MONDAY, TUESDAY], [])
    assert [row["level"] for row in called.said("alerts")] == ["ok", "ok"]
    called.desk.ledger.rebuild()
    assert (called.desk.ledger.verify(), len(called.said("alerts"))) == ([], 2)


def test_while_one_sender_waits_for_an_answer_another_does_not_send_and_clearing_goes_on(called, chat):
    chat.may_answer.clear()
    with called.sending():
        assert chat.reached.wait(PATIENCE)
        chat.reached.clear()
        called.send(prices=prices(TUESDAY))
        assert (called.once().days, chat.reached.is_set()) == (1, False)
        chat.may_answer.set()
    assert days(chat) == [MONDAY, TUESDAY]


def test_of_two_that_saw_the_same_position_one_gets_the_claim_and_it_lapses(called, chat, monkeypatch):
    database = called.desk.ledger._database
    with database.reading() as connection:
        (seen,) = positions.positions(connection).values()
    assert [bool(positions.claim(database, seen)) for _ in range(2)] == [True, False]
    called.catch_up()
    assert days(chat) == []
    later = time.time() + positions.CLAIM_SECONDS
    monkeypatch.setattr(time, "time", lambda: later)
    called.catch_up()
    assert days(chat) == [MONDAY]


def test_once_does_not_wait_for_a_service_that_never_answers(firm, chat, monkeypatch):
    monkeypatch.setattr(sending, "LAST_PASS_SECONDS", 0.5)
    monkeypatch.setattr(sending, "LAST_MESSAGE_SECONDS", 0)
    firm.tell(to(f"{FEISHU}?rto=600"))
    chat.may_answer.clear()
    firm.trade(A1=3000)
    assert (firm.check(), firm.settled(), chat.taken()) == ((0, 0), [MONDAY], [])
    chat.may_answer.set()
    for each in threads():
        if isinstance(each, sending.Sender):
            each.join(PATIENCE)


def test_a_running_scheduler_tries_again_by_itself(firm, chat, monkeypatch):
    monkeypatch.setattr(sending, "POLL_SECONDS", 0.05)
    monkeypatch.setattr(sending, "FIRST_RETRY_SECONDS", 0.05)
    firm.trade(A1=3000)
    chat.status, stop = 500, Event()
    options = {"config": firm.config("grace_seconds = 0"), "stop": stop}
    running = Thread(target=firm.desk.ledger.run, args=[firm.inbox], kwargs=options)
    running.start()
    try:
        assert chat.reached.wait(PATIENCE)
        chat.status = 200
        assert "500.00 yuan" in chat.next().text
    finally:
        stop.set()
        running.join()
    assert chat.taken() == []


def test_retries_back_off_to_ten_minutes(firm, chat):
    firm.trade(A1=3000)
    chat.status = 500
    firm.once()
    waits = []

    class Leaving:
        wait = waits.append

        def is_set(self):
            return len(waits) == 9

    with firm.sending():
        (running,) = (each for each in threads() if isinstance(each, sending.Sender))
    sending.Sender(running._database, running._to, Leaving(), Event()).run()
    assert waits == [5, 10, 20, 40, 80, 160, 320, 600, 600]


@pytest.mark.parametrize("by", ["variable", "file"])
def test_the_console_sends_them_too(firm, chat, monkeypatch, by):
    firm.trade(A1=3000)
    came = []
    monkeypatch.setattr(sending, "POLL_SECONDS", 0.05)
    monkeypatch.setattr(
        serving.uvicorn.Server, "run", lambda *_: (firm.desk.settle(MONDAY), came.append(chat.next().text))
    )
    monkeypatch.setenv("STEELCLEAR_ALERTS", FEISHU if by == "variable" else "")
    assert firm.desk.run("serve", "--port", 0, *["--config", firm.config()] * (by == "file")).status == 0
    assert "500.00" in came[0]


def test_a_destination_gets_only_the_kinds_that_it_wants(firm, chat, mail):
    firm.tell(to(FEISHU, "refused_file"), to(mail.url(), "margin_calls", "waiting_proposal"))
    firm.trade(A1=3000)
    firm.send(cash=f"trading_day,account,amount\n{TUESDAY},A1,much")
    firm.once()
    assert [text.splitlines()[0] for text in chat.texts()] == ["steelclear: 1 file(s) refused"]
    assert [each["Subject"] for each in mail.taken()] == ["steelclear: 1 margin call(s) on 2025-03-03"]


def test_a_full_mailbox_costs_the_other_recipients_nothing(firm, mail):
    firm.tell(to(mail.url("ops@example.com,risk@example.com")))
    firm.trade(A1=3000)
    mail.full.add("risk")
    firm.once()
    mail.full.clear()
    firm.once()
    assert [each["To"] for each in mail.taken()] == ["ops@example.com", "risk@example.com"]


def test_a_mended_password_keeps_what_waited(firm, mail):
    firm.tell(to(mail.url(password="hush-wrong")))
    firm.trade(A1=3000)
    firm.once()
    assert mail.taken() == []
    firm.tell(to(mail.url()))
    firm.once()
    assert len(mail.taken()) == 1


def test_a_forgotten_destination_leaves_status(called, chat):
    (waiting,) = called.said("alerts")
    assert [called.desk.run("forget-destination", waiting["subject"]).status for _ in range(2)] == [0, 2]
    assert called.said("alerts") == []
    called.catch_up()
    assert chat.taken() == []
