"""Transitions fire when they fall due in Shanghai, and once."""

from datetime import datetime

from steelclear.domain.calendar import SHANGHAI
from tests.desk import Desk, trading_days
from tests.scheduler.office import ACCOUNTS, CASH, MONDAY, TUESDAY, fill, prices, shanghai

RARELY = "poll_seconds = 86400", "still_seconds = 0", "grace_seconds = 0"
NO_OUTBOX = "reports = []", "statement_formats = []"


def test_a_contract_goes_from_the_month_before_delivery_to_its_end_across_spring_festival(office):
    # The exchange was shut from 2025-01-28 to 02-04. rb2502 last traded on Monday the 17th.
    days = trading_days("2024-12-30", "2025-02-20")
    opening = {
        "accounts": ACCOUNTS,
        "cash": f"trading_day,account,amount\n{days[0]},A1,900000",
        "fills": fill(days[0], "A1,rb2502,buy,open,3300,30") + "\n2025-02-14,T2,A1,rb2502,sell,close,3320,30",
    }
    daily = {day: prices(day) + (f"\n{day},rb2502,3310" if day <= "2025-02-17" else "") for day in days}
    office.send(**opening)
    # The inbox is polled only at noon, so every other moment is the session trigger's doing.
    office.start(f"{days[0]} 12:00", *RARELY, *NO_OUTBOX)
    for day in days:
        office.send(**{day: daily[day]})
        office.work(until=f"{day} 15:00")
        assert office.settled()[-1] == day

    assert office.fired("rb2502", days[-1])[1:] == [
        ("MarginRaised", "2024-12-31", "12-31 15:00:00"),
        ("PhaseChanged", "2025-01-02", "01-02 09:00:00"),  # no night session before New Year's Day
        ("MarginRaised", "2025-01-27", "01-27 15:00:00"),
        ("PhaseChanged", "2025-02-05", "02-05 09:00:00"),  # nor before Spring Festival
        ("MarginRaised", "2025-02-12", "02-12 15:00:00"),
        ("LastTradingDay", "2025-02-17", "02-17 15:00:00"),
        ("PhaseChanged", "2025-02-18", "02-17 21:00:00"),
        ("PhaseChanged", "2025-02-20", "02-19 21:00:00"),
    ]
    assert office.fired("rb2602", days[-1]) == [("Listed", "2025-02-18", "02-17 21:00:00")]
    assert office.fired("wr2602", days[-1]) == [("Listed", "2025-02-18", "02-18 09:00:00")]  # WR has no night
    events = office.desk.show("events", days[-1], contract="rb2502")
    assert [row["trading_day"] for row in events if row["type"] == "DeliverySettled"] == ["2025-02-19"]
    assert office.settled() == days
    assert list(office.desk.ledger.verify()) == []

    with Desk(office.desk.folder / "by_hand") as by_hand:
        by_hand.record(*opening.values(), *daily.values())
        by_hand.settle(days[-1])
        for view in ("contracts", "margin", "positions", "limits", "breaches", "fills", "deadlines"):
            assert office.desk.show(view, from_day=days[0]) == by_hand.show(view, from_day=days[0])
        happened = [
            sorted((row["trading_day"], row["type"], row["subject"]) for row in desk.show("events"))
            for desk in (office.desk, by_hand)
        ]
        assert happened[0] == happened[1]


def test_fridays_night_session_opens_monday(office):
    office.send(friday=prices("2025-02-28"))
    office.start("2025-02-28 14:00", *RARELY, *NO_OUTBOX)
    office.work(until="2025-02-28 20:59:59")
    assert [kind for kind, *_ in office.fired("rb2503", MONDAY)] == ["Listed", "MarginRaised"]
    office.work(until="2025-02-28 21:00")
    assert office.fired("rb2503", MONDAY)[2:] == [("PhaseChanged", MONDAY, "02-28 21:00:00")]


def test_a_job_that_starts_two_seconds_late_runs_once(office):
    office.send(prices=prices(MONDAY))
    office.start(f"{MONDAY} 14:00", *RARELY)
    office.work(until=f"{MONDAY} 14:59:59")
    assert office.settled() == []
    office.clock.move_to(shanghai(f"{MONDAY} 15:00:02"))
    office.work(seconds=60)
    assert office.settled() == [MONDAY]


def test_after_being_down_from_monday_afternoon_to_wednesday_morning_each_day_settles_once_in_order(office):
    office.send(accounts=ACCOUNTS, cash=CASH, fills=fill(MONDAY))
    office.start(f"{MONDAY} 13:59:50")
    office.work(until=f"{MONDAY} 14:00")
    office.send(a_tuesday=prices(TUESDAY, 3520), b_monday=prices(MONDAY, 3510))
    for restart in ("2025-03-05 09:00", "2025-03-05 09:05"):
        office.start(restart)
        office.work(seconds=20)
    assert office.settled() == [MONDAY, TUESDAY]
    assert (
        office.desk.one("margin", TUESDAY, account="A1")["position_pnl"] == "200.00"
    )  # 10 yuan on 20 tonnes


def test_a_closure_announced_after_the_night_session_opened_moves_its_transitions(office):
    office.send(friday=prices("2025-02-28"))
    office.start("2025-02-28 21:30", *RARELY, *NO_OUTBOX)
    office.work(seconds=1)
    office.send(closure=f"trading_day,market\n{MONDAY},closed", prices=prices(TUESDAY))
    office.work(until=f"{TUESDAY} 15:00")
    assert office.settled() == ["2025-02-28", TUESDAY]
    assert office.fired("rb2503", TUESDAY)[-1] == ("PhaseChanged", TUESDAY, "03-04 09:00:00")
    assert list(office.desk.ledger.verify()) == []


def test_an_earlier_first_day_takes_over_the_listings_that_were_fired(office):
    office.send(accounts=ACCOUNTS, cash=CASH.replace(MONDAY, TUESDAY))
    office.once()
    office.send(monday=prices(MONDAY), tuesday=prices(TUESDAY))
    office.once()
    assert office.settled() == [MONDAY, TUESDAY]
    assert list(office.desk.ledger.verify()) == []


def test_nothing_fires_or_settles_beyond_the_confirmed_calendar(office):
    office.desk.ledger.init()
    confirmed = next(row["when"] for row in office.status() if row["item"] == "calendar")
    last = trading_days(f"{confirmed[:4]}-12-20", confirmed)[-1]
    office.clock.move_to(datetime(int(confirmed[:4]) + 1, 1, 25, tzinfo=SHANGHAI))
    office.send(prices=f"trading_day,contract,settlement\n{last},rb{int(confirmed[2:4]) + 1}10,3500")
    outcome = office.once()
    assert office.settled() == [last]
    assert f"a calendar confirmed beyond {confirmed}" in outcome.awaited
    assert max(row["trading_day"] for row in office.desk.show("events", "2099-01-05")) == last


def test_a_first_day_that_is_cancelled_leaves_no_transition_behind(office):
    office.send(accounts=ACCOUNTS, cash=CASH)
    office.once()
    office.desk.correct(f"trading_day,account,amount,cancel\n{MONDAY},A1,100000,yes\n{MONDAY},A2,100000,yes")
    office.send(tuesday=prices(TUESDAY))
    office.once()
    assert office.settled() == [TUESDAY]
    assert office.fired("rb2503", MONDAY) == []
    assert list(office.desk.ledger.verify()) == []


def test_a_warrant_is_announced_the_day_before_it_lapses_and_expires_with_a_settlement(office, caplog):
    # Rebar is good for 90 days from production (art. 24): 4 December and 90 days is 4 March.
    columns = "trading_day,action,warrant,account,product,kind,site,weight,produced_from,received"
    issue = f"{MONDAY},issue,W1,A1,rb,warehouse,Wuxi,300,2024-12-04,2024-12-20"
    office.send(accounts=ACCOUNTS, warrants=f"{columns}\n{issue}", monday=prices(MONDAY))
    office.once()
    assert f"due on {TUESDAY}: A1 W1: warrant_expiry" in caplog.text
    assert [(row["when"], row["subject"]) for row in office.status() if row["item"] == "deadline"] == [
        (TUESDAY, "A1 W1")
    ]
    assert "warrant_expiry,A1,,W1" in (office.outbox / MONDAY / "deadlines.csv").read_text()
    office.send(tuesday=prices(TUESDAY), wednesday=prices("2025-03-05"))
    office.once()
    assert office.desk.one("warrants", "2025-03-05")["status"] == "expired"


def test_a_simulated_market_settles_once_its_orders_have_come(office):
    office.desk.ledger.init("sim2009")
    orders = ["trading_day,time,order_id,account,contract,side,offset,price,lots"]
    orders += (f"{MONDAY},09:30:00,1,{who},open,3500,2" for who in ("A1,rb2510,buy", "A2,rb2510,sell"))
    office.send(accounts=ACCOUNTS, orders="\n".join(orders))
    office.once()
    assert office.settled() == [MONDAY]


def test_polling_and_the_grace_go_on_when_the_clock_steps_back_an_hour(office):
    office.send(accounts=ACCOUNTS)
    office.start(f"{MONDAY} 18:00")
    office.work(seconds=5)
    office.clock.move_to(shanghai(f"{MONDAY} 17:00:05"))
    office.send(prices=prices(MONDAY))
    office.work(seconds=8)
    assert (office.names(), office.settled()) == ([], [])
    office.work(seconds=8)
    assert office.settled() == [MONDAY]
