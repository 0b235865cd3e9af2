"""Trading hours (art. 7), with the nights that the exchange has announced."""

import pytest

from tests.desk import TRADES, flat_prices

PRICES = {"rb2601": 3100, "wr2601": 3300, "ss2601": 12900}


def flagged(desk, day, contract, *times, forced=""):
    rows = (
        f"{day},{n},A,{contract},buy,open,{PRICES[contract]},1,{time},{forced}"
        for n, time in enumerate(times)
    )
    desk.record(
        "\n".join([f"{TRADES},time,forced", *rows]), flat_prices(day, day, **PRICES), open_accounts=True
    )
    desk.settle(day)
    details = [row["detail"] for row in desk.show("breaches") if row["kind"] == "outside_hours"]
    return [time for time in times if any(f" at {time} " in detail for detail in details)]


@pytest.mark.parametrize("contract", PRICES)
def test_a_fill_outside_the_days_sessions_is_booked_and_flagged(desk, contract):
    inside = "08:59:00", "09:00:00", "11:30:00", "13:30:00", "15:00:00"
    outside = ["08:58:59", "11:30:01", "13:29:59", "15:00:01", "19:00:00", "03:00:00"]
    assert flagged(desk, "2025-09-16", contract, *inside, *outside) == outside
    assert desk.one("positions")["lots"] == 11


@pytest.mark.parametrize(
    ("contract", "outside"),
    [
        ("rb2601", ["23:00:01", "00:00:00", "01:00:00", "01:00:01"]),
        ("ss2601", ["01:00:01"]),
        ("wr2601", ["20:59:00", "23:00:00", "23:00:01", "00:00:00", "01:00:00", "01:00:01"]),
    ],
)
def test_each_product_has_its_own_night(desk, contract, outside):
    times = "20:59:00", "23:00:00", "23:00:01", "00:00:00", "01:00:00", "01:00:01"
    assert flagged(desk, "2025-09-15", contract, *times) == outside


@pytest.mark.parametrize("contract", ["rb2601", "ss2601"])
def test_there_is_no_night_before_the_first_day_after_a_holiday(desk, contract):
    assert flagged(desk, "2025-10-09", contract, "21:30:00", "09:30:00") == ["21:30:00"]


@pytest.mark.parametrize("forced", ["reduction", "exercise"])
def test_what_the_exchange_books_after_the_close_is_no_breach(desk, forced):
    assert flagged(desk, "2025-09-16", "rb2601", "15:40:00", forced=forced) == []
