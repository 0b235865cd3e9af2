"""Delivery at expiry, for a whole market and for one broker's book."""

from decimal import Decimal

import pytest

from tests.desk import flat_prices, picked
from tests.domain.delivery.books import (
    DELIVERY,
    FIRST_DELIVERY,
    LAST,
    START,
    book_total,
    charges,
    gains,
    issue,
    open_book,
    owners,
    party,
    refused,
    step,
    submitted,
    table,
)


def test_twelve_lots_of_ss2101_against_a_warrant_of_58_and_a_half_tonnes_cost_809874(any_desk):
    settlements = {11: 13800, 12: 13820, 13: 13850, 14: 13870, 15: 13880}  # made up; their mean is 13,844
    any_desk.record(
        "account,type\nB,company\nS,company",
        "trading_day,contract,settlement,volume\n"
        + "\n".join(f"2021-01-{day},ss2101,{price},12" for day, price in settlements.items()),
        """trading_day,account,contract,side,lots,open_price
        2021-01-11,B,ss2101,long,12,13800
        2021-01-11,S,ss2101,short,12,13800""",
        """trading_day,action,warrant,account,product,kind,site,weight,produced_from,produced_to,received,premium,contract
        2021-01-11,issue,W1,S,ss,warehouse,Wuxi,58.5,2020-12-01,2020-12-05,2020-12-20,,
        2021-01-18,submit,W1,S,,,,,,,,,ss2101""",
    )
    any_desk.settle("2021-01-20")  # delivery then took three days
    assert owners(any_desk, "2021-01-19") == {"W1": "S"}
    assert owners(any_desk) == {"W1": "B"}
    rows = any_desk.show("deliveries")
    assert [list(row.values())[:7] for row in rows] == [
        ["B", "ss2101", "long", 12, "58.500", "809874.00", "delivered"],
        ["S", "ss2101", "short", 12, "58.500", "809874.00", "delivered"],
    ]
    # Each side also pays a delivery fee of 1 yuan a tonne.
    assert picked(any_desk.show("margin"), "delivery", "margin") == [
        ("-809932.50", "0.00"),
        ("809815.50", "0.00"),
    ]
    assert picked(any_desk.show("charges", account="B", contract="ss2101"), "kind", "amount") == [
        ("delivery_fee", "58.50")
    ]
    assert picked(any_desk.show("deadlines", account="S"), "due", "kind") == [("2021-01-22", "invoice")]
    assert any_desk.ledger.verify() == []


def test_payment_title_and_the_release_of_margin_come_in_one_batch(desk):
    open_book(desk, B=30, S=-30).record(table(*submitted(weight=301.5, premium=-20)))
    desk.settle(FIRST_DELIVERY)
    # 20% of 900,000 stays held, but the seller's lots are covered.
    assert dict(picked(desk.show("margin"), "account", "margin")) == {
        "B": "180000.00",
        "C": "0.00",
        "S": "0.00",
        "T": "0.00",
    }
    assert (gains(desk), owners(desk)) == ({}, {"W1": "S"})
    before = desk.show("batches")[-1]["batch"]
    assert desk.settle(DELIVERY).batch == before + 1
    assert (gains(desk), owners(desk)) == ({"B": -898_470, "S": 898_470}, {"W1": "B"})
    assert {row["margin"] for row in desk.show("margin")} == {"0.00"}
    assert book_total(desk, "clearing_house") == 0
    assert charges(desk) == []  # the delivery fee is waived in 2025


def test_premiums_for_site_and_brand_add_up_unless_the_warrant_has_its_own(desk):
    open_book(desk, B=60, S=-60).record(
        "from_day,product,site,brand,premium\n2025-01-01,rb,North,,-90\n2025-06-01,rb,North,,-170\n"
        "2025-01-01,rb,,Ox,30\n2025-01-01,rb,South,,500\n2025-11-01,rb,North,,0",
        table(*submitted(site="North", brand="Ox"), *submitted("W2", site="North", premium=0)),
    )
    desk.settle(DELIVERY)
    assert gains(desk)["S"] == (3000 - 170 + 30) * 300 + 3000 * 300


def test_submitted_warrants_free_short_lots_of_margin_only_in_the_delivery_month(desk):
    desk.record(
        "account,type\nS,company",
        "trading_day,account,contract,side,lots,open_price\n2025-09-29,S,rb2510,short,60,3000",
        flat_prices("2025-09-29", START, rb2510=3000),
        table(issue(day="2025-09-29"), step("2025-09-29", "submit", contract="rb2510")),
    )
    desk.settle(START)
    assert picked(desk.show("margin", from_day="2025-09-29"), "covered_lots", "margin") == [
        (0, "180000.00"),
        (0, "270000.00"),
        (30, "135000.00"),
    ]


def test_a_warrant_must_fit_the_contract_the_lots_and_the_days(desk):
    open_book(desk, people=["T"], B=30, S=-30, T=-30)
    desk.record(
        table(
            issue(),
            issue("W2"),
            issue("short-lived", produced_from="2025-07-18"),
            issue("wire", product="wr"),
            issue("T1", account="T"),
        )
    )

    def submitting(*names, day=FIRST_DELIVERY):
        return table(*(step(day, "submit", name, contract="rb2510") for name in names))

    assert "does not cover the last delivery day of rb2510, 2025-10-17 (RB art. 26)" in refused(
        desk, submitting("short-lived")
    )
    assert "is for wr, not rb2510" in refused(desk, submitting("wire"))
    assert "submitted 60 lots of rb2510, but is short 30" in refused(desk, submitting("W1", "W2"))
    assert "to 2025-10-17 (RB art. 20)" in refused(desk, submitting("W1", day="2025-10-20"))
    assert "natural person" in refused(desk, submitting("T1"))


def test_a_warrant_goes_back_to_a_seller_who_bought_its_lots_back(desk):
    open_book(desk, S=-30).record(
        table(issue(), step(START, "submit", contract="rb2510")),
        "trading_day,trade_id,account,contract,side,offset,price,lots\n2025-10-13,1,S,rb2510,buy,close,3000,30",
    )
    desk.settle(DELIVERY)
    assert picked(desk.show("warrants"), "account", "status") == [("S", "active")]


def test_the_longest_held_lots_are_served_first_and_wishes_are_met(desk):
    open_book(desk, C=30, B=30, A=30, S=-90).record(
        table(*submitted("W1", site="East"), *submitted("W2", site="West")),
        table(party(FIRST_DELIVERY, "wish", "B", site="East")),
    )
    desk.settle(DELIVERY)
    assert owners(desk) == {"W1": "B", "W2": "C"}
    assert picked(desk.show("deliveries"), "account", "status", "open_lots") == [
        ("A", "open", 30),
        ("B", "delivered", 0),
        ("C", "delivered", 0),
        ("S", "open", 30),
    ]


def test_warrants_that_will_not_last_until_the_next_delivery_are_shared_pro_rata(desk):
    # November's last delivery day is the 19th. Goods made on 20 August last until the 18th.
    brief = [row for n in (1, 2, 3) for row in submitted(f"brief{n}", produced_from="2025-08-20")]
    lasting = [row for n in (1, 2, 3) for row in submitted(f"lasting{n}", produced_from="2025-08-21")]
    open_book(desk, B=120, C=60, S=-180).record(table(*brief, *lasting))
    desk.settle(DELIVERY)
    assert "".join(owners(desk).values()) == "BBC" + "BBC"


def test_a_brokers_seller_delivers_to_the_clearing_house(desk):
    open_book(desk, S=-30).record(table(*submitted()))
    desk.settle(DELIVERY)
    assert picked(desk.show("warrants"), "account", "status") == [(None, "delivered")]
    assert gains(desk) == {"S": 900_000}
    assert book_total(desk, "clearing_house") == -900_000


def test_a_brokers_buyer_takes_the_exchanges_allocation(desk):
    open_book(desk, B=90, S=-30).record(
        table(
            *submitted("own"),
            step(DELIVERY, "allocate", "own", account="B", contract="rb2510"),
            step(DELIVERY, "allocate", "X1", account="B", contract="rb2510", weight=295),
            issue("X2", FIRST_DELIVERY, account="B", contract="rb2510", weight=305, premium=10),
        )
    )
    assert "no room for warrant X3" in refused(
        desk, table(step(DELIVERY, "allocate", "X3", account="B", contract="rb2510", sequence=1))
    )
    desk.settle(DELIVERY)
    assert owners(desk, FIRST_DELIVERY) == {"own": "S", "X2": None}
    assert owners(desk) == {"own": "B", "X1": "B", "X2": "B"}
    assert gains(desk) == {"B": -(3000 * 595 + 3010 * 305), "S": 900_000}


def test_issue_transfer_and_submit_alone_run_a_brokers_delivery(desk):
    open_book(desk, B=60, S=-30).record(
        """
        trading_day,action,warrant,account,product,kind,site,weight,produced_from,produced_to,received,premium,contract
        2025-10-17,transfer,own,B,,,,,,,,,rb2510
        2025-10-17,submit,own,S,,,,,,,,,rb2510
        2025-10-17,issue,own,S,rb,factory,Mill,300,,,,,
        2025-10-17,issue,theirs,B,rb,warehouse,North,299,2025-09-01,,,,rb2510
        """
    )
    desk.settle(DELIVERY)
    assert owners(desk) == {"own": "B", "theirs": "B"}
    assert gains(desk) == {"B": -3000 * 599, "S": 3000 * 300}


def test_a_buyer_can_use_a_warrant_on_the_day_it_arrives_even_if_all_is_imported_at_once(desk):
    open_book(desk, B=30, S=-30).record(table(*submitted(), step(DELIVERY, "pledge", account="B")))
    desk.settle(DELIVERY)
    assert picked(desk.show("warrants"), "account", "status") == [("B", "pledged")]


def test_an_obligation_left_open_is_flagged_and_keeps_its_margin_but_costs_nothing(desk):
    open_book(desk, B=30, S=-30).settle("2025-10-20")
    assert desk.show("breaches", FIRST_DELIVERY) == []
    assert picked(desk.show("breaches"), "kind", "subject", "rule") == [
        ("delivery_open", name, "RB art. 20") for name in "BS"
    ]
    assert desk.one("margin", account="S")["margin"] == "180000.00"
    assert gains(desk) == {}
    assert picked(desk.show("deadlines"), "kind", "account", "overdue") == [
        ("submit_warrants", "S", True),
        ("take_delivery", "B", True),
    ]


def test_a_late_invoice_costs_by_the_day_and_then_a_fifth(desk):
    # It is due on Wednesday 22 October, and each seller is paid 900,000.
    days = {
        "P": "2025-10-24",
        "Q": "2025-10-27",
        "R": "2025-11-03",
        "S": "2025-11-21",
        "T": "2025-11-24",
        "U": "2025-11-24",
    }
    open_book(desk, **dict.fromkeys(days, -30)).record(
        table(*(row for name in days for row in submitted(name, account=name))),
        table(*(party(day, "no_invoice" if name == "U" else "invoice", name) for name, day in days.items())),
    )
    assert "forfeit only after 30" in refused(desk, table(party("2025-11-20", "no_invoice", "T")))
    desk.settle("2025-11-24")
    fees = {row["account"]: Decimal(row["amount"]) for row in desk.show("charges")}
    assert fees == {"Q": 450 * 5, "R": 900 * 12, "S": 900 * 30, "T": 180_000, "U": 180_000}
    assert desk.show("deadlines") == []


def test_an_exchange_for_physicals_closes_at_the_previous_settlement_and_pays_the_agreed_price(desk):
    open_book(desk, B=60, S=-60).correct(
        "trading_day,contract,settlement\n2025-10-10,rb2510,3010\n2025-10-13,rb2510,3050",
        table(issue(weight=302), step("2025-10-13", "exchange", account="B", contract="rb2510", price=2950)),
    )
    desk.settle("2025-10-13")
    # 60 lots gain 10, and only the 30 that are left gain the next 40.
    gain = 10 * 600 + 40 * 300 - 2950 * 302
    assert gains(desk) == {"B": gain, "S": -gain}
    assert picked(desk.show("positions"), "account", "lots") == [("B", 30), ("S", 30)]
    assert picked(desk.show("deliveries"), "lots", "amount", "status") == [(30, "890900.00", "exchanged")] * 2
    assert owners(desk) == {"W1": "B"}


def test_an_exchange_needs_older_lots_and_ends_two_days_before_the_last(desk):
    open_book(desk, B=30, S=-30).record(table(issue()))
    sale = {"account": "B", "contract": "rb2510", "price": 2950}
    assert "has 0 older short lots" in refused(desk, table(step(START, "exchange", **sale)))
    assert "to 2025-10-13" in refused(desk, table(step("2025-10-14", "exchange", **sale)))


def test_a_brokers_clients_exchange_with_parties_outside_the_ledger(desk):
    day = "2025-10-10"
    open_book(desk, B=30, S=-30, C=7).record(
        table(
            issue(),
            step(day, "exchange", contract="rb2510", price=2950),
            step(day, "exchange", "X1", account="B", contract="rb2510", price=2900),
        ),
        table(party(day, "exchange", "C", side="long", lots=7)),
    )
    desk.settle(LAST)
    assert gains(desk) == {"B": -870_000, "S": 885_000}
    assert (owners(desk), desk.show("positions")) == ({"W1": None, "X1": "B"}, [])


@pytest.mark.parametrize(("product", "lots", "tonnes"), [("rb", 30, 300), ("wr", 30, 300), ("ss", 12, 60)])
def test_the_seller_pays_storage_through_the_last_delivery_day(desk, product, lots, tonnes):
    open_book(desk, f"{product}2510", B=lots, S=-lots).record(
        f"from_day,product,storage_rate\n2025-01-01,{product},1",
        table(
            *submitted(contract=f"{product}2510"),
            step(DELIVERY, "transfer", account="C"),
            step("2025-10-21", "collect"),
        ),
    )
    desk.settle("2025-10-21")
    # S has the 9th to the 17th, and C the 18th to the 20th.
    assert picked(desk.show("charges"), "payer", "amount") == [
        ("S", f"{9 * tonnes}.00"),
        ("C", f"{3 * tonnes}.00"),
    ]


@pytest.mark.parametrize(("per_tonne", "fee"), [("0.50", "150.00"), ("0", None)])
def test_a_notice_sets_the_delivery_fee_whatever_the_rulebook_waives(desk, per_tonne, fee):
    open_book(desk, B=30, S=-30).record(
        table(*submitted()),
        "from_day,product,delivery_fee_per_tonne\n2025-10-15,rb,9",
        f"from_day,product,delivery_fee_per_tonne\n{FIRST_DELIVERY},rb2510,{per_tonne}",
    )
    desk.settle(DELIVERY)
    fees = [row for row in desk.show("charges", account="B") if row["kind"] == "delivery_fee"]
    assert [(row["amount"], "notice" in row["rule"]) for row in fees] == ([(fee, True)] if fee else [])
