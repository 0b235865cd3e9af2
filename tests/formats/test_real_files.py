"""The public samples. Every expected figure is printed in the sample itself."""

from collections import Counter
from datetime import date
from itertools import permutations

import pytest

from steelclear.errors import BadInput

RATES_2017 = "from_day,margin_rate,fee_rate\n2017-01-01,9%,0.0001045"
# The one rb1805 row, of 5 lots, cost 18.66: 0.0001 of 181,600, and 0.10 a lot.
RATES_2018 = "from_day,margin_rate,fee_rate,fee_per_lot\n2018-01-01,11%,0.0001,0.1"
ENGLISH = {
    "2018-03-21": ("183964689.85", "108835509.70", "100265.00", "34750.00"),
    "2018-03-22": ("184446621.95", "107499143.50", "79706.00", "32400.00"),
}


def figures(desk, day, *names):
    row = desk.one("margin", day)
    return tuple(row[name] for name in names)


def english(shared, nth):
    return shared / f"statements/ctp-english-2018-03-{nth}.txt"


def assert_agrees_with_the_english_statements(desk):
    assert figures(desk, "2018-03-20", "margin", "floating_pnl") == ("100017.50", "37000.00")
    for day, stated in ENGLISH.items():
        assert figures(desk, day, "equity", "available", "margin", "floating_pnl") == stated
    assert [desk.one("positions")[name] for name in ("contract", "side", "lots")] == ["rb1805", "short", 20]


def test_the_monitoring_statement_settles_to_its_own_figures(desk, shared):
    desk.record(shared / "statements/cfmmc-2017-05-18.xls", RATES_2017)
    desk.settle("2017-05-18")
    stated = ("1330769.69", "1332078.15", "52108.20", "575055.55")
    assert figures(desk, None, "opening_balance", "equity", "margin", "available") == stated
    assert len(desk.show("fills")) == 58
    assert len({row["contract"] for row in desk.show("positions")}) == 11


@pytest.mark.parametrize(
    ("name", "day", "stated"),
    [
        ("cfmmc-no-trades-2017-07-10.xls", "2017-07-10", ("12345678", "-20000.00", "607780.93", "607780.93")),
        ("ctp-mtm-2023-02-15.txt", "2023-02-15", ("123456", "0.00", "9998858.59", "9826815.39")),
    ],
)
def test_a_statement_with_no_steel_still_gives_equity_and_available_funds(desk, shared, name, day, stated):
    desk.record(shared / "statements" / name)
    desk.settle(day)
    assert figures(desk, day, "account", "cash", "equity", "available") == stated


@pytest.mark.parametrize("order", list(permutations((20, 21, 22))), ids=str)
def test_statements_may_arrive_in_any_order(desk, shared, order):
    desk.record(RATES_2018)
    for nth in order:
        desk.record(english(shared, nth))
    desk.settle("2018-03-22")
    assert_agrees_with_the_english_statements(desk)


def test_statements_sent_again_change_nothing_before_or_after_settlement(desk, shared):
    files = [english(shared, nth) for nth in (22, 20, 21)]
    first = desk.record(*files, RATES_2018)
    assert desk.record(*files).seal == first.seal
    settled = desk.settle("2018-03-22")
    assert [desk.record(file).seal for file in files] == [settled.seal] * 3
    assert_agrees_with_the_english_statements(desk)


def test_statements_from_before_the_first_settled_day_are_a_correction(desk, shared):
    desk.record(english(shared, 22), RATES_2018)
    desk.settle("2018-03-22")
    with pytest.raises(BadInput, match="--correct"):
        desk.record(english(shared, 20), english(shared, 21))
    desk.correct(english(shared, 20), english(shared, 21))
    assert_agrees_with_the_english_statements(desk)


def test_a_statement_opens_its_account_in_a_ledger_that_is_already_running(desk, shared):
    desk.record("trading_day,account,amount\n2018-03-20,A1,1000", RATES_2018, open_accounts=True)
    desk.settle("2018-03-20")
    notes = desk.record(english(shared, 21)).files.notes
    desk.settle("2018-03-21")
    assert any("account 90000004 has nothing before 2018-03-21" in note for note in notes)
    assert desk.one("margin", account="90000004")["equity"] == "183964689.85"


def test_a_statement_with_500_bytes_missing_from_its_middle_is_refused(read, shared):
    for path in (shared / "statements").iterdir():
        content = path.read_bytes()
        middle = len(content) // 2
        assert read.refusal(content[: middle - 250] + content[middle + 250 :]).startswith(str(read.path))


def test_the_daily_prices_are_read_to_the_last_row(read, shared):
    readings = [read(path) for path in sorted((shared / "prices").iterdir())]
    assert sum(len(reading.records) for reading in readings) == 73_168
    first = readings[1].records[0]
    assert (first.contract, first.trading_day) == ("ss2002", date(2019, 9, 25))
    assert (first.settlement_fen, first.volume, first.open_interest) == (1555500, 186460, 21358)
    assert readings[0].records[0].contract == "rb0909"

    # The exchange's own file for one of those days says the same.
    def of_the_day(records):
        day = (each for each in records if each.trading_day == date(2014, 1, 6))
        return {each.contract: (each.settlement_fen, each.volume, each.open_interest) for each in day}

    published = of_the_day(read(shared / "exchange/kx20140106.dat").records)
    assert len(published) == 24
    assert published == of_the_day(each for reading in readings for each in reading.records)


def test_the_exchanges_folder_imports_whole_and_the_holiday_file_holds_no_prices(desk, shared):
    ran = desk.run("import", shared / "exchange", "--format", "json")
    assert [(row["kind"], row["recorded"], row["out_of_scope"] > 0) for row in ran.rows] == [
        ("prices", 0, False),
        ("prices", 24, True),
        ("settlement parameters", 0, True),
    ]
    assert "kx20140101.dat: it holds no prices" in ran.err


def test_ctps_dump_is_dated_by_its_trading_day_and_its_codes_are_understood(read, shared):
    path = shared / "trades/ctp-trades-2017-04-24.csv"
    fills = read.fills(path)
    assert fills[0] == ("2017-04-24", "900014", "8543", "rb1801", "sell", "close", 283600, 1, "general")
    assert Counter(fill[0] for fill in fills) == {"2017-04-24": len(path.read_bytes().splitlines()) - 1}
