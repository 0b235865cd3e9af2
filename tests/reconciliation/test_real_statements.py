"""Real brokers' statements. The expected figures are those printed on them."""

from decimal import Decimal

import pytest

from steelclear.formats.output.rendering import json_rows
from tests.desk import TRADES, Desk


def test_the_monitoring_centre_statement_reconciles_under_its_brokers_terms(desk, shared):
    file = shared / "statements" / "cfmmc-2017-05-18.xls"
    desk.record(file, "from_day,product,margin_rate,fee_rate\n2017-01-01,rb,9%,0.0001045")
    desk.settle("2017-05-18")
    ran = desk.run("reconcile", file, "--format", "json")
    assert (ran.status, ran.rows) == (0, [])
    assert "58 fill(s)" in ran.err
    assert desk.one("margin")["margin"] == "52108.20"


def test_with_no_terms_both_rates_are_implied_and_written_out(desk, shared):
    file, terms = shared / "statements" / "cfmmc-2017-05-18.xls", desk.folder / "terms.csv"
    desk.record(file)
    desk.settle("2017-05-18")
    ran = desk.run("reconcile", file, "--format", "json", "--write-terms", terms)
    assert ran.status == 1
    assert {row["cause"] for row in ran.rows if row["root"]} == {
        "a different margin rate: the statement implies 9%; the ledger has 5%",
        "a different fee rate: the statement implies 0.0001045 of turnover; "
        "the ledger has 0.0001 of turnover",
    }
    assert terms.read_text().splitlines()[1:] == ["2017-05-18,90000007,rb,0.09,,0.0001045,,,"]
    desk.correct(terms)
    assert desk.ledger.reconcile(file) == []


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (f"{TRADES}\n2017-05-18,20536,90000007,rb1710,sell,open,3190,1", "fill 20536: a price keyed wrongly"),
        (f"{TRADES}\n2017-05-18,7,90000007,rb1710,sell,open,3109,9", "a fill missing from the statement"),
        ("trading_day,contract,settlement\n2017-05-18,rb1710,3210", "a settlement price keyed wrongly"),
    ],
)
def test_one_mistake_in_a_real_ledger_has_one_root_cause(desk, shared, mistake, cause):
    file = shared / "statements" / "cfmmc-2017-05-18.xls"
    desk.record(file, "from_day,product,margin_rate,fee_rate\n2017-01-01,rb,9%,0.0001045")
    desk.correct(mistake)
    desk.settle("2017-05-18")
    rows = desk.ledger.reconcile(file)
    assert [row["cause"][: len(cause)] for row in rows if row["root"]] == [cause]
    assert rows[-1]["kind"] == "available"


@pytest.fixture(scope="module")
def english(tmp_path_factory, shared):
    with Desk(tmp_path_factory.mktemp("english")) as desk:
        desk.statements = sorted((shared / "statements").glob("ctp-english-*"))
        desk.record("from_day,product,margin_rate,fee_rate,fee_per_lot\n2018-01-01,rb,11%,0.0001,0.1")
        for file in desk.statements:
            desk.record(file)
        desk.settle("2018-03-22")
        yield desk


def test_the_three_english_statements_reconcile_in_a_row(english):
    result = english.ledger.reconcile(*english.statements)
    assert result == []
    assert any("fills are merged" in note for note in result.notes)
    held = english.show("positions", from_day="2018-03-20")
    assert [(row["lots"], row["floating_pnl"], row["margin"]) for row in held] == [
        (25, "37000.00", "100017.50"),
        (25, "34750.00", "100265.00"),
        (20, "32400.00", "79706.00"),
    ]


def test_our_statement_of_a_real_account_has_the_brokers_own_funds(english):
    funds = english.run(
        "statement", "90000004", "--as-of", "2018-03-20", "--method", "trade-for-trade", "--format", "json"
    ).rows[0]
    printed = {
        "opening_balance": "41631394.79",
        "close_pnl": "1524325.00",
        "fees": "1129.34",
        "closing_balance": "43154590.45",
        "floating_pnl": "19416430.00",
        "pledged": "115502400.00",
        "equity": "178073420.45",
        "margin": "76102386.45",
        "available": "101971034.00",
        "risk": "0.4274",
    }
    assert {name: funds[name] for name in printed} == printed


@pytest.mark.parametrize("method", ["mark_to_market", "trade_for_trade"])
def test_our_statements_of_a_real_account_import_in_a_row(english, desk, method):
    days = ("2018-03-20", "2018-03-21", "2018-03-22")
    files = [
        desk.file(english.ledger.statement("90000004", as_of=day, method=method).decode()) for day in days
    ]
    assert english.ledger.reconcile(*files) == []
    desk.record(*files, "from_day,product,margin_rate,fee_rate,fee_per_lot\n2018-01-01,rb,11%,0.0001,0.1")
    desk.settle(days[-1])
    assert desk.ledger.reconcile(*files, *english.statements[1:]) == []
    assert desk.one("margin")["equity"] == "184446621.95"


def test_a_rate_planted_in_a_real_statement_is_named(english):
    """rb1805 at 12% in place of 11%: 25 x 36,370 x 1% = 9,092.50 more."""
    content = english.statements[0].read_bytes()
    for figure, sign in (("100017.50", 1), ("76102386.45", 1), ("101971034.00", -1)):
        content = content.replace(figure.encode(), str(Decimal(figure) + sign * Decimal("9092.50")).encode())
    planted = english.folder / "planted.txt"
    planted.write_bytes(content)
    assert [row["cause"] for row in json_rows(english.ledger.reconcile(planted))] == [
        "a different margin rate: the statement implies 12%; the ledger has 11%",
        "follows from the margin break",
    ]


@pytest.mark.parametrize(
    ("name", "day"),
    [("ctp-mtm-2023-02-15.txt", "2023-02-15"), ("cfmmc-no-trades-2017-07-10.xls", "2017-07-10")],
)
def test_a_statement_with_no_steel_reconciles_in_its_funds(desk, shared, name, day):
    desk.record(shared / "statements" / name)
    desk.settle(day)
    assert desk.ledger.reconcile(shared / "statements" / name) == []


def test_the_exchanges_quotes_agree_with_the_price_history(desk, shared):
    lines = (shared / "prices" / "rb.csv").read_text().splitlines()
    desk.record("\n".join([lines[0], *(line for line in lines if "2014-01-06" in line)]))
    result = desk.ledger.reconcile(shared / "exchange" / "kx20140106.dat")
    assert result == []
    assert "12 price(s)" in result.notes[0]
