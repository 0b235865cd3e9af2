"""The exchange's notices that the package holds, and fees by notice."""

import csv
from decimal import Decimal
from pathlib import Path

import pytest

from steelclear import BadInput, Refused
from tests.desk import TRADES, Desk, flat_prices, trading_days
from tests.web.pages import client_of

CONFIG = Path(__file__).resolve().parents[3] / "config/notices-2024-2026.csv"
DAY = "2025-06-10"
FILLS = f"{TRADES},purpose"


@pytest.fixture
def published(desk):
    desk.ledger.init(published_rates=True, product="hc")
    return desk


def fees(desk, day, contract, price, *fills):
    """Of each fill, given as `side offset lots purpose`."""
    rows = (
        f"{day},{n},A,{contract},{side},{offset},{price},{lots},{purpose}"
        for n, (side, offset, lots, purpose) in enumerate(map(str.split, fills))
    )
    desk.record(
        "account,type,member\nA,company,F",
        "\n".join([FILLS, *rows]),
        flat_prices(day, day, **{contract: price}),
    )
    desk.settle(day)
    return [row["fee"] for row in desk.show("fills")]


def test_every_level_holds_from_its_settlement_and_gives_way_when_it_ends(published, shared):
    rows = list(csv.DictReader((shared / "notices/levels.csv").read_text(encoding="utf-8").splitlines()))
    published.record("trading_day,contract,settlement\n2023-07-18,wr2401,4000")
    published.settle("2026-10-09")
    shown = {
        (row["trading_day"], row["contract"]): row
        for row in published.show("contracts", from_day="2023-07-18")
    }

    def levels(row):
        return [Decimal(row[name]) for name in ("margin_rate", "hedge_margin_rate", "next_price_limit")]

    checked = 0
    for row in rows:
        day, until = row["from_day"], row["until_day"]
        stated = levels({**row, "next_price_limit": row["price_limit"]})
        named = [
            (code, each)
            for (on, code), each in shown.items()
            if on == day and code.startswith(row["product"])
        ]
        for code, each in (pair for pair in named if pair[1]["phase"] != "delivering"):
            # Near delivery a stage's rate may be the higher.
            stage = Decimal(each["margin_rate"]) if each["margin_basis"] == "stage" else 0
            assert levels(each)[::2] == [max(stated[0], stage), stated[2]], (row, code)
            if each["phase"] == "general" and each["margin_basis"] == "notice":
                assert levels(each) == stated
                checked += 1
                before = shown.get((trading_days("2023-07-18", day)[-2], code))
                if until and before and shown[until, code]["margin_basis"] == "notice":
                    assert levels(shown[until, code]) == levels(before), (row, code)
    assert checked > 400


def test_a_hedge_pays_half_in_2025_and_so_does_its_member(published):
    assert fees(
        published, DAY, "ss2510", 12600, "buy open 3 hedge", "buy open 3 general", "buy open 3 arbitrage"
    ) == [
        "3.00",
        "6.00",
        "6.00",
    ]
    assert published.one("members")["fees"] == "15.00"
    explained = str(list(published.ledger.explain("A")))
    assert "3 lots x 1.00" in explained
    assert "exchange notice 2024/448" in explained
    assert "t20230922_800810" in explained


@pytest.mark.parametrize(
    ("day", "contract", "price", "charged"),
    [
        ("2023-10-17", "rb2405", 3600, ["3.60", "3.60", "3.60", "3.60"]),
        ("2023-10-17", "rb2410", 3600, ["10.80", "10.80", "10.80", "10.80"]),
        ("2024-07-31", "wr2410", 3500, ["1.40", "7.00", "0.70", "3.50"]),
        ("2019-12-09", "ss2006", 14000, ["7.00", "7.00", "7.00", "7.00"]),
        ("2021-01-15", "ss2106", 14000, ["2.00", "0.00", "2.00", "0.00"]),
    ],
)
def test_the_published_fees_of_named_contracts(published, day, contract, price, charged):
    fills = (
        f"{trade} 1 {purpose}"
        for purpose in ("general", "hedge")
        for trade in ("buy open", "sell close_today")
    )
    assert fees(published, day, contract, price, *fills) == charged


def test_a_ledger_made_without_the_flag_charges_as_ever_and_is_told_so(desk):
    desk.record(
        "account,type\nA,company",
        f"{FILLS}\n{DAY},1,A,ss2510,buy,open,12600,3,hedge",
        flat_prices(DAY, DAY, ss2510=12600),
    )
    assert "adopt --published-rates" in desk.run("settle", "--through", DAY).err
    assert (desk.one("margin")["fees"], desk.one("margin")["margin"]) == ("6.00", "9450.00")
    assert "adopt --published-rates" in desk.run("status").out
    with client_of(desk) as client:
        assert "adopt --published-rates" in client.get("/").text
    with pytest.raises(BadInput, match="changes the settled days from 2025-06-10"):
        desk.ledger.adopt(published_rates=True)
    desk.ledger.adopt(published_rates=True, correct=True, reason="the exchange's rates")
    assert (desk.one("margin")["fees"], desk.one("margin")["margin"]) == ("3.00", "11340.00")
    assert ("minimum" in desk.run("status").out, desk.ledger.verify()) == (False, [])


def test_a_users_notice_replaces_a_published_one_and_adopt_leaves_it(published):
    heading = "from_day,product,until_day,margin_rate,cancel"
    published.record(
        f"{heading}\n2025-04-29,rb,2025-05-06,8.5%,", flat_prices("2025-04-29", "2025-04-29", rb2510=3100)
    )
    published.correct(f"{heading}\n2025-04-29,ss,2025-05-06,,yes")
    batch = published.settle("2025-04-29").batch
    assert published.ledger.adopt(published_rates=True).batch == published.ledger.adopt().batch == batch
    rows = published.show("contracts", contract=["rb2510", "ss2510", "wr2510"])
    assert [row["margin_rate"] for row in rows] == ["0.085", "0.07", "0.11"]


def test_the_shipped_table_and_the_published_rates_agree_in_either_order(published, tmp_path):
    assert published.record(CONFIG).files[0]["recorded"] == 0
    with Desk(tmp_path / "other") as other:
        other.record(CONFIG, flat_prices("2024-09-12", "2024-09-12", ss2501=13000))
        other.ledger.adopt(published_rates=True)
        other.settle("2024-09-12")
        assert other.one("contracts", contract="ss2501")["margin_rate"] == "0.08"


@pytest.mark.parametrize(
    ("day", "said"),
    [("2023-09-01", "RB 2023-10-09"), ("2026-11-20", "gathered through 2026-11-01"), (DAY, None)],
)
def test_views_and_status_say_where_knowledge_ends(published, day, said):
    published.record("account,type\nA,company", f"trading_day,account,amount\n{day},A,1")
    told = (
        published.run("settle", "--through", day).err,
        published.run("show", "margin").err,
        published.run("status").out,
    )
    assert [said in text if said else "published rates" not in text for text in told] == [True] * 3


def test_the_practice_market_has_no_published_rates(desk):
    with pytest.raises(Refused, match="no published rates"):
        desk.ledger.init("sim2009", published_rates=True)
    assert not Path(desk.db).exists()


@pytest.mark.parametrize(
    ("notice", "contract", "charged"),
    [
        # The close-today fee follows the ordinary one, unless it was set apart.
        ("rb,2025-07-01,0.0003,,,,", "rb2510", ["9.00", "9.00", "9.00"]),
        ("ss,2025-07-01,,5,,,", "ss2510", ["5.00", "0.00", "5.00"]),
        ("rb2510,2025-07-01,,,,7,0.25", "rb2510", ["3.00", "7.00", "0.75"]),
        ("rb2601,2025-07-01,0.0003,,,,", "rb2510", ["3.00", "3.00", "3.00"]),
        (f"rb,{DAY},0.0003,,,,", "rb2510", ["3.00", "3.00", "3.00"]),
        ("ss,2025-07-01,,2.01,,,0.5", "ss2510", ["2.01", "0.00", "1.01"]),
    ],
)
def test_a_users_notice_sets_fees(desk, notice, contract, charged):
    figures = "fee_rate,fee_per_lot,close_today_fee_rate,close_today_fee_per_lot,hedge_fee_factor"
    desk.record(f"from_day,product,until_day,{figures}\n2025-06-01,{notice}")
    assert (
        fees(
            desk, DAY, contract, 3000, "buy open 1 general", "sell close_today 1 general", "buy open 1 hedge"
        )
        == charged
    )


@pytest.mark.parametrize(("name", "kind"), [("fees.csv", "terms"), ("notices.csv", "notices")])
def test_a_table_of_fees_alone_is_terms_unless_its_name_says_notices(desk, name, kind):
    imported = desk.record(desk.file("from_day,product,fee_rate\n2025-06-01,rb,0.0002", name))
    assert imported.files[0]["kind"] == kind
    assert f"read as {kind}" in imported.files.notes[0]


def test_a_brokers_fee_replaces_the_hedge_factor_but_not_for_its_member(published):
    published.record("from_day,fee_per_lot\n2025-01-01,4")
    assert fees(published, DAY, "ss2510", 12600, "buy open 3 hedge") == ["12.00"]
    assert published.one("members")["fees"] == "3.00"


def test_reconcile_measures_a_hedges_fee_against_the_hedge_rate(published):
    fees(published, DAY, "ss2510", 12600, "buy open 3 hedge", "buy open 3 general")

    def stated(hedge_fee):
        fill = f"{DAY},{{}},A,ss2510,buy,open,12600,3,{{}},{{}}".format
        return published.file("\n".join([f"{FILLS},fee", fill(0, "hedge", hedge_fee), fill(1, "general", 6)]))

    terms = published.folder / "terms.csv"
    assert published.run("reconcile", stated(3), "--write-terms", terms).status == 0
    assert not terms.exists()
    (found,) = published.ledger.reconcile(stated(6))
    assert "implies 2 yuan a lot" in found["cause"]
    assert found["cause"].endswith("the ledger has 1 yuan a lot")


PARAMETERS = """{{"o_cursor": [
{{"INSTRUMENTID": "rb2510", "SETTLEMENTPRICE": 3000, "SPECLONGMARGINRATIO": 0.07{rb}}},
{{"INSTRUMENTID": "ss2510", "SETTLEMENTPRICE": 3000, "SPECLONGMARGINRATIO": 0.07{ss}}}]}}"""
STATED = {
    "rb": ', "TRADEFEERATIO": 0.3, "TRADEFEEUNIT": 0, "TTRADEFEERATIO": 0.15, "TTRADEFEEUNIT": 0',
    "ss": ', "TRADEFEERATIO": 0, "TRADEFEEUNIT": 3, "TTRADEFEERATIO": 0, "TTRADEFEEUNIT": 1.5',
}


@pytest.mark.parametrize(
    ("contract", "charged"), [("rb2510", ["9.00", "9.00"]), ("ss2510", ["3.00", "0.00"])]
)
def test_settlement_parameters_bring_the_ordinary_fee_and_no_other(desk, contract, charged):
    notes = desk.record(desk.file(PARAMETERS.format(**STATED), "js20250610.dat")).files.notes
    assert "TTRADEFEERATIO" in " ".join(notes)
    assert fees(desk, DAY, contract, 3000, "buy open 1 general", "sell close_today 1 general") == charged


def test_parameters_whose_fees_were_once_passed_over_can_be_sent_again(desk):
    desk.record(desk.file(PARAMETERS.format(rb="", ss=""), "js20250610.dat"))
    assert fees(desk, DAY, "rb2510", 3000, "buy open 1 general") == ["3.00"]
    again = desk.file(PARAMETERS.format(**STATED), "js20250610.dat")
    imported = desk.record(again)
    assert (imported.added_a_batch, "fees were not read" in " ".join(imported.files.notes)) == (False, True)
    desk.correct(again)
    assert desk.one("fills")["fee"] == "9.00"
