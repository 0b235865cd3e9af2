"""A day needs only the prices of what is held. The rest may come later."""

import pytest

from steelclear import BadInput
from tests.desk import TRADES

PRICES = "trading_day,contract,settlement"


@pytest.fixture
def traded(desk):
    """rb2510 is bought and sold on the 3rd, and again on the 4th. ss2510 is held."""
    desk.record(
        f"""
        {TRADES}
        2025-03-03,1,A,rb2510,buy,open,3300,2
        2025-03-03,2,A,rb2510,sell,close_today,3310,2
        2025-03-03,3,A,ss2510,buy,open,13000,1
        2025-03-04,4,A,rb2510,buy,open,3900,1
        2025-03-04,5,A,rb2510,sell,close_today,3900,1
        """,
        f"{PRICES}\n2025-03-03,ss2510,13000\n2025-03-04,ss2510,13000",
        open_accounts=True,
    )
    desk.settle("2025-03-04")
    return desk


def test_a_day_settles_without_the_price_of_a_contract_that_was_only_traded(traded):
    assert traded.one("margin", "2025-03-03")["close_pnl"] == "200.00"  # 10 x 2 lots x 10 t


def test_that_price_comes_later_with_no_correction_and_shows_a_fill_outside_the_limits(traded):
    before = traded.show("margin", from_day="2025-03-03")
    assert "outside_band" not in {row["kind"] for row in traded.show("breaches")}
    traded.record(f"{PRICES}\n2025-03-03,rb2510,3305")
    assert traded.one("contracts", "2025-03-03", contract="rb2510")["settlement"] == "3305"
    assert "outside_band" in {row["kind"] for row in traded.show("breaches")}
    assert traded.show("margin", from_day="2025-03-03") == before
    assert traded.run("verify").status == 0


def test_a_late_lock_that_raises_margin_is_a_correction(traded):
    with pytest.raises(BadInput, match="changes the settled days from 2025-03-04; give --correct"):
        traded.record(f"{PRICES},locked\n2025-03-04,ss2510,13000,up")


@pytest.mark.parametrize(
    ("day", "offset", "advice"),
    [
        ("2025-03-05", "close", r"write close_today \(平今\)"),
        ("2025-03-06", "close_today", r"write close \(平仓\)"),
    ],
)
def test_a_close_of_the_wrong_pool_suggests_the_other(traded, day, offset, advice):
    with pytest.raises(BadInput, match=advice):
        traded.record(
            f"{TRADES}\n2025-03-05,6,A,rb2510,buy,open,3300,2\n{day},7,A,rb2510,sell,{offset},3300,2"
        )
