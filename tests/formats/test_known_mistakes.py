"""Mistakes that other futures software has made with files and trading days."""

import pytest

from steelclear.errors import BadInput, NotReady
from tests.desk import TRADES, flat_prices

TIMED = "time,trade_id,account,contract,side,offset,price,lots"
BOTH_SIDES = f"{TRADES}\n2025-03-03,7,A1,rb2510,buy,open,3500,1\n2025-03-03,7,A1,rb2510,sell,open,3500,1"


@pytest.mark.parametrize(
    ("time", "day"),
    [
        ("2024-03-09 00:30", "2024-03-11"),
        ("2024-03-08 21:00:00", "2024-03-11"),
        ("2024-03-08 14:59:59", "2024-03-08"),
        ("2024-03-07T13:30:00Z", "2024-03-08"),
    ],
)
def test_a_night_fill_belongs_to_the_next_trading_day(read, time, day):
    assert read.fills(f"{TIMED}\n{time},1,A1,ss2405,buy,open,13500,1\n")[0][0] == day


@pytest.mark.parametrize("eve", ["2024-02-08", "2020-01-23"])
def test_there_is_no_night_session_before_a_holiday(read, eve):
    assert "no night session" in read.refusal(f"{TIMED}\n{eve} 21:30,1,A1,rb2405,buy,open,3500,1\n")


def test_a_date_that_may_be_the_calendars_is_not_guessed_for_a_night_fill(read):
    text = f"trade_date,{TIMED}\n2025-03-03,21:30:00,1,A1,rb2510,buy,open,3500,1\n"
    assert "'trade_date' is ambiguous for a night fill" in read.refusal(text)
    assert read.fills(text.replace("21:30", "10:30"))[0][0] == "2025-03-03"


def test_monday_night_and_tuesday_morning_are_one_day_so_the_close_is_a_close_today(desk):
    trades = f"{TIMED}\n2025-03-04 10:00,9,A1,rb2510,sell,OFFSET,3530,1\n"
    trades += "2025-03-03 21:30,2,A1,rb2510,buy,open,3520,1"
    with pytest.raises(BadInput, match="line 2"):
        desk.record(trades.replace("OFFSET", "close"), open_accounts=True)
    desk.record(trades.replace("OFFSET", "close_today"), open_accounts=True)
    desk.record(flat_prices("2025-03-04", "2025-03-04", rb2510=3500))
    desk.settle("2025-03-04")
    assert desk.one("margin")["close_pnl"] == "100.00"


def test_one_trade_id_on_a_buy_and_a_sell_is_two_fills_however_often_it_is_sent(desk):
    desk.record(BOTH_SIDES, flat_prices("2025-03-03", "2025-03-03", rb2510=3500), open_accounts=True)
    assert desk.record(BOTH_SIDES.replace(",7,", ",0007,")).files[0]["skipped"] == 2
    settled = desk.settle("2025-03-03")
    assert desk.record(BOTH_SIDES).seal == settled.seal
    assert len(desk.show("fills")) == 2


def test_the_same_trade_id_on_the_next_day_is_a_new_fill(desk):
    desk.record(BOTH_SIDES, open_accounts=True)
    assert desk.record(BOTH_SIDES.replace("03-03", "03-04")).files[0]["recorded"] == 2


@pytest.mark.parametrize("settlement", ["0", "", "1.7976931348623157e+308"])
def test_a_feeds_stand_in_for_a_price_is_no_price(desk, settlement):
    prices = f"trading_day,contract,settlement\n2025-03-03,rb2510,{settlement}"
    notes = desk.record(BOTH_SIDES, prices, open_accounts=True).files.notes
    assert "no settlement price of rb2510: line 2" in notes[-1]
    with pytest.raises(NotReady, match="rb2510"):
        desk.settle("2025-03-03")


def test_an_error_page_saved_as_the_exchanges_file_is_not_a_holiday(desk):
    ran = desk.run("import", desk.file("<!DOCTYPE html>\n<html><h1>404</h1></html>", "kx20240510.dat"))
    assert ran.status == 2
    assert "kx20240510.dat: it is a web page" in ran.err
