"""Daily settlement. Each expected figure is worked out beside it."""

from decimal import Decimal

import pytest
from freezegun import freeze_time

from steelclear import BadInput, NotFound, NotReady
from tests.desk import TRADES, flat_prices

ACCOUNT = "account,type\nA,company"
FUNDS = "trading_day,account,amount\n2025-03-03,A,1000000"
CARRIED = "trading_day,account,contract,side,lots,open_price,open_day"


def book(desk, *fills, prices, more=()):
    rows = "\n".join(f"2025-03-{day:02},{code},{price}" for day, code, price in prices)
    trades = ["\n".join([TRADES, *fills])] if fills else []
    desk.record(ACCOUNT, FUNDS, f"trading_day,contract,settlement\n{rows}", *trades, *more)
    desk.settle(f"2025-03-{prices[-1][0]:02}")


def test_a_close_today_takes_todays_lot_and_pays_the_close_today_fee(desk):
    book(
        desk,
        "2025-03-03,1,A,rb2510,buy,open,3490,1",
        "2025-03-04,1,A,rb2510,buy,open,3520,1",
        "2025-03-04,2,A,rb2510,sell,close_today,3530,1",
        prices=[(3, "rb2510", 3500), (4, "rb2510", 3525)],
        more=["from_day,fee_per_lot,close_today_fee_per_lot\n2025-01-01,3,7"],
    )
    margin = desk.one("margin")
    assert (margin["close_pnl"], margin["position_pnl"]) == ("100.00", "250.00")
    assert [fill["fee"] for fill in desk.show("fills")] == ["3.00", "7.00"]
    assert desk.one("positions")["floating_pnl"] == "350.00"  # the lot from 3490 remains


def test_a_plain_close_takes_older_lots_first_in_first_out(desk):
    book(
        desk,
        "2025-03-03,1,A,rb2510,buy,open,3480,4",
        "2025-03-03,2,A,rb2510,buy,open,3490,6",
        "2025-03-04,1,A,rb2510,buy,open,3520,10",
        "2025-03-04,2,A,rb2510,sell,close,3530,5",
        prices=[(3, "rb2510", 3500), (4, "rb2510", 3525)],
    )
    margin = desk.one("margin")
    assert margin["close_pnl"] == "1500.00"  # 5 x 30 x 10
    assert margin["position_pnl"] == "1750.00"  # 5 older x 25 and 10 of today's x 5
    assert margin["realised_pnl"] == "2400.00"  # 4 from 3480 and 1 from 3490
    assert margin["floating_pnl"] == "2250.00"  # 5 from 3490 and 10 from 3520
    assert Decimal(margin["equity"]) == 1_000_000 + 2400 + 2250 - Decimal("34.86") - Decimal("52.85")


def test_todays_lot_cannot_be_closed_as_an_older_one(desk):
    fills = f"{TRADES}\n2025-03-03,1,A,rb2510,buy,open,3500,1\n2025-03-03,2,A,rb2510,sell,close,3510,1"
    with pytest.raises(BadInput, match=r"t\.csv, line 3: fill 2 .* closes 1 older long .* holds 0"):
        desk.record(ACCOUNT, desk.file(fills, "t.csv"))


def test_a_night_open_and_the_next_mornings_close_are_one_trading_day(desk):
    fills = """
        time,trade_id,account,contract,side,offset,price,lots
        2025-03-04 10:00:00,2,A,rb2510,sell,close_today,3510,1
        2025-03-03 21:30:00,1,A,rb2510,buy,open,3500,1
    """
    book(desk, prices=[(4, "rb2510", 3505)], more=[fills])
    assert desk.one("margin", "2025-03-04")["close_pnl"] == "100.00"
    assert desk.show("fills", "2025-03-03") == []


def test_only_the_larger_side_is_charged(desk):
    desk.record(
        ACCOUNT,
        f"{CARRIED}\n2017-04-24,A,rb1705,long,2,3262,\n2017-04-24,A,rb1705,short,3,3262,",
        "from_day,margin_rate\n2017-01-01,16%",
        "trading_day,contract,settlement\n2017-04-24,rb1705,3262",
    )
    desk.settle("2017-04-24")
    assert desk.one("margin")["margin"] == "15657.60"


def test_relief_spans_months_but_not_products_and_ends_five_days_before_the_last(desk):
    lots = ("rb2503,long,30,3000", "rb2510,short,100,3000", "ss2510,long,2,13000")
    desk.record(
        ACCOUNT,
        "\n".join([CARRIED, *(f"2025-03-07,A,{lot}," for lot in lots)]),
        flat_prices("2025-03-07", "2025-03-10", rb2503=3000, rb2510=3000, ss2510=13000),
    )
    desk.settle("2025-03-10")  # L is Monday the 17th
    # Long 135,000 at 15%, short 150,000 at 5%, and SS 6,500.
    assert desk.one("margin", "2025-03-07")["margin"] == "156500.00"
    assert desk.one("margin", "2025-03-10")["margin"] == "291500.00"


def test_profit_runs_from_the_previous_settlement(desk):
    book(desk, "2025-03-03,1,A,rb2510,buy,open,3510,1", prices=[(3, "rb2510", 3500), (4, "rb2510", 3520)])
    assert desk.one("margin")["position_pnl"] == "200.00"


def test_a_fee_is_rounded_half_up_once_for_the_whole_fill(desk):
    fills = "2025-03-03,1,A,rb2510,buy,open,3505,1", "2025-03-03,2,A,rb2510,buy,open,3505,2"
    book(desk, *fills, prices=[(3, "rb2510", 3505)])
    assert [fill["fee"] for fill in desk.show("fills")] == ["3.51", "7.01"]


@pytest.mark.parametrize(
    ("contract", "price", "fees"),
    [
        ("wr2510", 3500, ["1.40", "0.00"]),
        ("ss2510", 13000, ["2.00", "0.00"]),
        ("rb2511", 3500, ["0.70", "0.70"]),
    ],
)
def test_each_product_has_the_exchanges_own_fees(desk, contract, price, fees):
    fills = (
        f"2025-03-03,{n},A,{contract},{way},{price},1"
        for n, way in enumerate(("buy,open", "sell,close_today"))
    )
    book(desk, *fills, prices=[(3, contract, price)])
    assert [fill["fee"] for fill in desk.show("fills")] == fees


def test_the_most_specific_terms_win(desk):
    terms = """
        from_day,account,product,margin_rate,margin_add
        2025-01-01,,,6%,
        2025-01-01,,rb,,3%
        2025-01-01,,rb2601,4%,
        2025-01-01,A,wr,12%,1%
    """
    codes = "rb2510", "rb2601", "ss2510", "wr2510"
    fills = (f"2025-03-03,{n},A,{code},buy,open,5000,1" for n, code in enumerate(codes))
    book(desk, *fills, prices=[(3, code, 5000) for code in codes], more=[terms])
    assert [row["margin_rate"] for row in desk.show("positions")] == ["0.08", "0.05", "0.06", "0.12"]


def test_a_shortfall_is_a_margin_call(desk):
    book(desk, "2025-03-03,1,A,rb2510,buy,open,3500,600", prices=[(3, "rb2510", 3490)])
    margin = desk.one("margin")  # 1,000,000 less 60,000 lost and 2,100 of fees, against 1,047,000
    assert (margin["available"], margin["margin_call"], margin["risk"]) == (
        "-109100.00",
        "109100.00",
        "1.1163",
    )
    assert desk.one("breaches")["kind"] == "margin_call"


def test_the_journal_balances_and_the_clients_book_is_its_equity(desk):
    book(desk, "2025-03-03,1,A,rb2510,buy,open,3500,2", prices=[(3, "rb2510", 3490)])
    books = {}
    for posting in desk.show("journal"):
        books[posting["book"]] = books.get(posting["book"], 0) + Decimal(posting["amount"])
    assert books == {"client:A": 999_793, "bank": -1_000_000, "clearing_house": 200, "fee_income": 7}


def test_lots_carried_in_make_no_profit_that_day_and_are_older_the_next(desk):
    book(
        desk,
        "2025-03-04,1,A,rb2510,buy,close,3480,3",
        prices=[(3, "rb2510", 3500), (4, "rb2510", 3490)],
        more=[
            f"{CARRIED}\n2025-03-03,A,rb2510,short,2,3600,2025-02-20\n2025-03-03,A,rb2510,short,2,3700,2025-01-06"
        ],
    )
    assert desk.one("margin", "2025-03-03")["equity"] == "1000000.00"
    margin = desk.one("margin")
    assert (margin["close_pnl"], margin["realised_pnl"]) == ("600.00", "5600.00")  # 2 x 220 and 1 x 120


@pytest.mark.parametrize("price", ["0", "", "1.7976931348623157e+308"])
def test_a_day_without_a_held_contracts_price_does_not_settle(desk, price):
    prices = flat_prices("2025-03-03", "2025-03-03", rb2510=3500)
    prices += f"\n2025-03-04,rb2510,{price}\n2025-03-04,rb2601,3500"
    desk.record(ACCOUNT, f"{TRADES}\n2025-03-03,1,A,rb2510,buy,open,3500,1", prices)
    with pytest.raises(
        NotReady, match=r"2025-03-04 cannot settle: no settlement price for rb2510\nSettled 2025-03-03"
    ):
        desk.settle("2025-03-05")
    with pytest.raises(NotFound, match="not settled"):
        desk.show("margin", "2025-03-04")


def test_a_day_settles_only_after_its_close_in_shanghai(desk):
    desk.record(ACCOUNT, FUNDS)
    with freeze_time("2025-03-03 06:59:59"), pytest.raises(NotReady, match="has not closed"):
        desk.settle("2025-03-03")
    with freeze_time("2025-03-03 07:00:00"):
        assert len(desk.settle("2025-03-03").days) == 1


def test_no_day_beyond_the_confirmed_calendar_settles_until_one_is_adopted(desk):
    desk.record(ACCOUNT, "trading_day,account,amount\n2027-12-31,A,1")
    with freeze_time("2028-02-01"):
        with pytest.raises(NotReady, match="confirmed only through 2027-12-31"):
            desk.settle("2028-01-05")
        desk.record("day,market\n2028-01-04,closed\n2028-12-31,confirmed")
        assert str(desk.settle("2028-01-05").days[-1]) == "2028-01-05"
    assert desk.show("margin", "2028-01-04") == desk.show("margin", "2027-12-31")
    assert desk.ledger.verify() == []


def test_lots_held_at_expiry_keep_their_margin(desk):
    desk.record(
        ACCOUNT,
        f"{CARRIED}\n2025-03-14,A,rb2503,long,30,3000,",
        flat_prices("2025-03-14", "2025-03-17", rb2503=3100),
    )
    desk.settle("2025-03-18")
    assert desk.show("positions") == []
    assert desk.one("margin")["margin"] == "186000.00"  # 300 t at 3100 and 20%


def test_a_price_outside_the_band_is_booked_and_flagged(desk):
    book(desk, "2025-03-04,1,A,rb2510,buy,open,3091,1", prices=[(3, "rb2510", 3000), (4, "rb2510", 3050)])
    breach = desk.one("breaches")
    assert (breach["kind"], breach["rule"]) == ("outside_band", "RB art. 42")
    assert "2910 to 3090" in breach["detail"]
