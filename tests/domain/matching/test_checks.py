import pytest

from tests.domain.matching.practice import MONDAY, TUESDAY, WEDNESDAY, open_market, orders, trade


def test_a_rejected_order_is_recorded_with_its_reason_while_the_rest_go_on(market):
    rejected = {
        "08:59:59 a ann buy open 3600 1": "outside trading hours",
        "11:30:00 b ann buy open 3600 1": "outside trading hours",
        "15:00:00 c ann buy open 3600 1": "outside trading hours",
        "09:00:00 d ann buy open 3600.5 1": "off the tick",
        "09:00:00 e ann buy open 3781 1": "3420 to 3780",
        "09:00:00 f ann sell open 3419 1": "3420 to 3780",
        "09:00:00 g ann sell close 3600 1": "not enough lots",
        "09:00:00 h ann buy open 3600 400": "not enough funds",
    }
    for name, contract in (("i", "rb0909"), ("j", "rb0907"), ("k", "rb1012")):
        market.record(orders(TUESDAY, f"09:00:00 {name} bo buy open 3600 1", contract=contract))
    told = trade(
        market, TUESDAY, *rejected, "13:30:00 1 ann buy open 3780 1", "14:59:59 2 bo sell open 3420 1"
    )
    reasons = {row.split()[1]: words for row, words in rejected.items()}
    reasons |= {"i": "no price yet", "j": "no contract rb0907", "k": "trades only from 2009-12-16"}
    for name, words in reasons.items():
        assert (told[name]["status"], words in told[name]["reason"]) == ("rejected", True), told[name]
    assert told["1"]["status"] == told["2"]["status"] == "filled"


def test_a_resting_order_sets_its_margin_and_fee_aside_until_it_is_cancelled(market):
    # A lot takes 2,520 of margin and 7.20 of fee, so 1,000,000 covers 395.
    told = trade(
        market,
        TUESDAY,
        "09:00:00 1 ann buy open 3600 396",
        "09:00:01 2 ann buy open 3600 395",
        "09:00:02 3 ann buy open 3600 1",
        "09:00:03 2 ann cancel",
        "09:00:04 4 ann buy open 3600 395",
    )
    assert [told[name]["status"] for name in "1234"] == ["rejected", "cancelled", "rejected", "expired"]
    assert told["3"]["reason"] == "not enough funds: margin and fee are 2,527.20, with 1,756.00 free"


def test_losses_during_the_day_and_withdrawals_come_off_the_free_funds(market):
    market.record(f"trading_day,account,amount\n{TUESDAY},ann,-100000")
    told = trade(
        market,
        TUESDAY,
        "09:00:00 1 ann buy open 3600 100",
        "09:00:00 2 mill sell open 3600 100",
        "09:01:00 3 yard buy open 3500 100",
        "09:01:00 4 mill sell open 3500 100",
        "09:02:00 5 ann buy open 3500 300",
    )
    # At 3550: 900,000 less a fee of 720, a loss of 50,000 and margin of 248,500.
    assert told["5"]["reason"].endswith("with 600,780.00 free")
    assert market.one("margin", account="ann")["available"] == "600780.00"


def test_lots_can_be_offered_once_and_from_their_own_pool(market):
    trade(market, TUESDAY, "09:00:00 1 ann buy open 3600 5", "09:00:00 2 bo sell open 3600 5")
    told = trade(
        market,
        WEDNESDAY,
        "09:00:00 1 ann sell close_today 3700 1",
        "09:00:01 2 ann sell close 3700 4",
        "09:00:02 3 ann sell close 3700 2",
        "09:00:03 4 cy buy open 3700 1",
        "09:00:04 2 ann cancel",
        "09:00:05 5 ann sell close 3700 5",
        "09:00:06 6 ann sell close 3700 4",
    )
    statuses = [told[name]["status"] for name in "12356"]
    assert statuses == ["rejected", "cancelled", "rejected", "rejected", "expired"]


def test_the_position_limit_counts_a_holders_accounts_and_its_resting_orders(desk):
    accounts = "account,type,holder\na,company,mill\nb,company,mill\nyard,company,\nm,member,"
    open_market(desk, "2009-08-03", "rb0908", accounts)
    rows = (
        "09:00:00 1 a buy open 3600 400",
        "09:00:01 2 yard sell open 3600 300",
        "09:00:02 3 b buy open 3600 201",
        "09:00:03 4 b buy open 3600 200",
        "09:00:04 5 b sell open 3700 600",
        "09:00:05 6 m buy open 3500 601",
    )
    told = trade(desk, "2009-08-04", *rows, contract="rb0908")
    assert [name for name, row in told.items() if row["status"] == "rejected"] == ["3"]
    assert "601 long lots held or ordered, over the position limit of 600" in told["3"]["reason"]


def test_a_brokers_limit_covers_all_its_clients(desk):
    accounts = "\n".join(["account,type,member", *(f"c{n},company,firm" for n in range(11))])
    open_market(desk, "2009-08-03", "wr0908", accounts)
    rows = (f"09:00:{n:02} {n} c{n} buy open 3600 360" for n in range(11))
    told = trade(desk, "2009-08-04", *rows, contract="wr0908")
    assert [name for name, row in told.items() if row["status"] == "rejected"] == ["10"]
    assert told["10"]["reason"].startswith("broker firm would have 3,960 long lots")


def test_a_suspended_contract_takes_no_orders(market):
    market.record(f"from_day,product,decision\n{TUESDAY},rb0910,suspend")
    assert "suspended" in trade(market, WEDNESDAY, "09:00:00 1 ann buy open 3600 1")["1"]["reason"]


def test_imported_fills_count_before_the_days_orders(market):
    market.record(
        f"trading_day,trade_id,account,contract,side,offset,price,lots\n{TUESDAY},1,ann,rb0910,buy,open,3600,2"
    )
    told = trade(market, TUESDAY, "09:00:00 1 ann sell close_today 3600 2", "09:00:00 2 bo buy open 3600 2")
    assert told["1"]["status"] == "filled"
    assert [row["account"] for row in market.show("positions")] == ["bo"]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (orders(TUESDAY, "09:00:00 1 nobody buy open 3600 1"), "account nobody is unknown"),
        (orders("2009-03-07", "09:00:00 1 ann buy open 3600 1"), "not a trading day"),
        (orders(MONDAY, "09:00:00 1 ann buy open 3600 1"), "settled through"),
        (orders(TUESDAY, "09:00:00 1 ann buy open 3600 0"), "lots '0'"),
        (orders(TUESDAY, "09:00:00 forced-1 ann buy open 3600 1"), "id of a forced order"),
        (f"trading_day,time,order_id,account,side\n{TUESDAY},09:00:00,1,ann,buy", "no contract or offset"),
    ],
)
def test_what_cannot_be_an_order_refuses_the_file(market, table, cause):
    ran = market.run("import", market.file(table, "orders.csv"))
    assert ran.status == 2
    assert "orders.csv, line 2" in ran.err
    assert cause in ran.err


def test_the_real_market_takes_no_orders(desk):
    ran = desk.run(
        "import", "--open-accounts", desk.file(orders("2025-03-03", "09:00:00 1 a buy open 3600 1"))
    )
    assert (ran.status, "no order book" in ran.err) == (2, True)


def test_the_table_is_read_under_chinese_headings(market):
    market.record(
        f"""
        交易日,委托时间,委托号,账户,合约,买卖,开平,委托价,手数,操作
        {TUESDAY},09:00:00,001,ann,RB0910,买,开仓,3600,2,报单
        {TUESDAY},09:05:00,1,ann,,,,,,撤单
        """
    )
    row = market.one("orders", TUESDAY)
    assert (row["side"], row["lots"], row["status"]) == ("buy", 2, "cancelled")


def test_fills_that_name_their_orders_are_still_fills(market):
    heading = "trading_day,time,order_id,trade_id,account,contract,side,offset,price,lots"
    imported = market.record(f"{heading}\n{TUESDAY},09:00:00,7,1,ann,rb0910,buy,open,3600,2")
    assert imported.files[0]["kind"] == "trades"
