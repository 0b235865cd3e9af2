"""Prices that a person must look at, and days that have none."""

import pytest

from tests.desk import flat_prices
from tests.scheduler.office import ACCOUNTS, CASH, MONDAY, TUESDAY, WEDNESDAY, fill, prices, shanghai


@pytest.fixture
def holding(office):
    office.send(accounts=ACCOUNTS, cash=CASH, fills=fill(MONDAY), monday=prices(MONDAY))
    return office


# A fifth of 3500 is 700.
@pytest.mark.parametrize(("price", "days"), [(35, 1), (2799, 1), (2800, 2), (4200, 2), (4201, 1)])
def test_a_settlement_over_a_fifth_from_the_last_one_holds_its_day(holding, price, days):
    holding.send(tuesday=prices(TUESDAY, price))
    assert holding.once().days == days


def test_status_says_how_to_release_it_and_the_right_price_does(holding):
    holding.send(tuesday=prices(TUESDAY, 35))
    assert holding.check() == (1, 0)
    (line,) = holding.said("awaited")
    for words in ("rb2510 settles at 35, over 20%", "3500", f"settle --through {TUESDAY}", "--correct"):
        assert words in line["detail"]
    assert not (holding.outbox / TUESDAY).exists()
    holding.desk.correct(prices(TUESDAY, 3510))
    assert holding.once().days == 1


def test_a_move_that_a_person_accepts_is_the_base_for_the_next_day(holding):
    holding.send(tuesday=prices(TUESDAY, 4400), wednesday=prices(WEDNESDAY, 4410))
    holding.once()
    holding.desk.settle(TUESDAY)
    holding.once()
    assert sorted(path.name for path in holding.outbox.glob("2*")) == [MONDAY, TUESDAY, WEDNESDAY]


@pytest.mark.parametrize(("most", "days"), [("0.01", 1), ("0", 2)])
def test_the_distance_is_a_setting(holding, most, days):
    holding.send(tuesday=prices(TUESDAY, 3540))
    assert holding.once(f"max_price_move = {most}").days == days


def test_a_first_price_is_compared_with_the_fills(holding):
    holding.send(monday=prices(MONDAY, 35))
    assert "settles at 35, over 20% from the price of its lots, 3500" in holding.once().awaited


def test_a_price_is_compared_across_a_day_that_had_none_for_it(office):
    office.send(a=prices(MONDAY), b=flat_prices(TUESDAY, TUESDAY, ss2510=13000), c=prices(WEDNESDAY, 350))
    assert office.once().days == 2


def test_delivery_days_settle_once_they_have_closed_and_the_day_after_waits_for_prices(office):
    # rb2503 last trades on Monday 17 March, and is delivered on the next two days.
    office.clock.move_to(shanghai("2025-03-18 14:59"))
    office.send(accounts=ACCOUNTS, fills=fill("2025-03-17", "A1,rb2503,buy,open,3200,30"))
    office.send(prices="trading_day,contract,settlement,delivery_price\n2025-03-17,rb2503,3200,3200")
    assert office.once().awaited == "2025-03-18 awaits the end of the day, at 15:00"
    office.start("2025-03-21 09:00")
    office.work(seconds=1)
    assert office.settled() == ["2025-03-17", "2025-03-18", "2025-03-19"]


def test_a_delivery_day_waits_for_the_price_of_what_else_is_held(office):
    office.clock.move_to(shanghai("2025-03-18 18:00"))
    office.send(accounts=ACCOUNTS, near=fill("2025-03-17", "A1,rb2503,buy,open,3200,30"))
    office.send(
        far=fill("2025-03-17", trade="T2"), prices=flat_prices("2025-03-17", "2025-03-17", rb2510=3500)
    )
    office.send(last="trading_day,contract,settlement,delivery_price\n2025-03-17,rb2503,3200,3200")
    assert office.once().awaited == "2025-03-18 awaits its prices"


def test_a_delivery_price_cut_short_holds_its_day(office):
    office.clock.move_to(shanghai("2025-03-17 18:00"))
    office.send(last="trading_day,contract,settlement,delivery_price\n2025-03-17,rb2503,3200,32")
    assert "rb2503 delivers at 32" in office.once().awaited
