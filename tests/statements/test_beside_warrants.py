"""A ledger fed with statements agrees with the one that issued them, with or without its warrants."""

import pytest

from tests.desk import TRADES, Desk, flat_prices, trading_days

WARRANTS = "trading_day,action,warrant,account,product,contract"


def statements(source, account, days):
    return [source.file(source.ledger.statement(account, as_of=day).decode()) for day in days]


@pytest.fixture(scope="module")
def delivered(tmp_path_factory):
    """One warrant is delivered at 3200. A second buyer's 5 lots are less than a warrant, and are fined."""
    with Desk(tmp_path_factory.mktemp("delivered")) as desk:
        desk.record(
            "account,type\nB,company\nS,company\nO,company",
            "trading_day,account,amount\n2025-10-14,B,1500000\n2025-10-14,S,500000\n2025-10-14,O,1500000",
            f"""{TRADES}
            2025-10-14,1,B,rb2510,buy,open,3200,30
            2025-10-14,2,S,rb2510,sell,open,3200,30
            2025-10-14,3,O,rb2510,buy,open,3200,35""",
            flat_prices("2025-10-14", "2025-10-15", rb2510=3200),
            f"""{WARRANTS}
            2025-10-15,issue,W1,S,rb,
            2025-10-16,submit,W1,,,rb2510
            2025-10-16,allocate,W1,B,rb,rb2510
            2025-10-16,allocate,W2,O,rb,rb2510""",
        )
        desk.settle("2025-10-20")
        yield desk


@pytest.mark.parametrize("accounts", ["B", "S", "BS", "O"])
def test_statements_alone_end_a_delivery_obligation(delivered, desk, accounts):
    days = trading_days("2025-10-14", "2025-10-20")
    files = [file for account in accounts for file in statements(delivered, account, days)]
    desk.record(*files)
    desk.settle(days[-1])
    for day in days:
        for row in desk.show("margin", day):
            source = delivered.one("margin", day, account=row["account"])
            assert (row["margin"], row["available"]) == (source["margin"], source["available"])
    assert desk.ledger.reconcile(*files) == []
    assert "delivery_open" not in {row["kind"] for row in desk.show("breaches")}
    assert desk.run("verify").status == 0


def test_collateral_known_from_a_statement_and_from_its_warrant_counts_once(desk, tmp_path):
    """100 lots at 3200 and 5% need 160,000, which the lodged warrant covers."""
    shared = (
        flat_prices("2025-10-20", "2025-10-22", rb2601=3200, rb2511=3200),
        f"{WARRANTS}\n2025-10-20,issue,W1,S,rb,\n2025-10-20,lodge,W1,,,",
        "from_day,fee_rate\n2025-01-01,0",
    )
    with Desk(tmp_path / "source") as source:
        cash = "trading_day,account,amount\n2025-10-20,S,80000"
        source.record(
            *shared, cash, f"{TRADES}\n2025-10-21,1,S,rb2601,sell,open,3200,100", open_accounts=True
        )
        source.settle("2025-10-21")
        files = statements(source, "S", ["2025-10-20", "2025-10-21"])
        desk.record(*shared, *files)
    desk.settle("2025-10-22")
    for day in ("2025-10-21", "2025-10-22"):
        row = desk.one("margin", day)
        assert (row["equity"], row["collateral"], row["available"]) == ("80000.00", "160000.00", "80000.00")
    assert desk.ledger.reconcile(*files) == []
