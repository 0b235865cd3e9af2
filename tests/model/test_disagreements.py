"""Each case in which the simulation found the ledger wrong, cut down to a few rows."""


def test_a_locked_day_does_not_lift_hedgers_to_the_general_rate(desk):
    desk.record(
        "from_day,product,margin_rate,hedge_margin_rate\n2025-06-09,rb,0.12,0.11",
        "trading_day,contract,settlement,locked\n2025-06-09,rb2510,3000,\n2025-06-10,rb2510,3090,up",
    )
    desk.settle("2025-06-10")
    row = desk.one("contracts", contract="rb2510")
    # The lock asks for 3 + 3 + 2 = 8%, which is below both, and neither rate may fall.
    assert (row["margin_rate"], row["hedge_margin_rate"]) == ("0.12", "0.11")
