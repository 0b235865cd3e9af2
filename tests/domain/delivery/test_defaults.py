"""Lots that end without goods. At 3,000, thirty lots are worth 900,000."""

import pytest

from tests.desk import picked
from tests.domain.delivery.books import (
    DELIVERY,
    FIRST_DELIVERY,
    book_total,
    charges,
    gains,
    open_book,
    owners,
    party,
    refused,
    submitted,
    table,
)


def statuses(desk):
    return dict(picked(desk.show("deliveries"), "account", "status"))


def test_a_seller_without_warrants_pays_the_unserved_buyer_a_fifth_when_the_default_is_recorded(desk):
    open_book(desk, B=30, C=30, S=-60).record(
        table(*submitted()), table(party("2025-10-20", "default", "S", side="short"))
    )
    desk.settle("2025-10-20")
    assert gains(desk, DELIVERY) == {"B": -900_000, "S": 900_000}
    assert gains(desk) == {"B": -900_000, "C": 180_000, "S": 720_000}
    assert statuses(desk) == {"B": "delivered", "C": "closed", "S": "defaulted"}
    assert {row["margin"] for row in desk.show("margin")} == {"0.00"}
    assert (desk.show("breaches"), book_total(desk, "clearing_house")) == ([], 0)


def test_a_buyers_unpaid_amount_puts_whole_warrants_in_default_and_they_go_back(desk):
    open_book(desk, B=90, S=-90).record(
        table(*submitted("W1"), *submitted("W2"), *submitted("W3")),
        table(party(DELIVERY, "default", "B", side="long", amount=900_000.01)),
    )
    desk.settle(DELIVERY)
    assert picked(desk.show("warrants"), "account", "status") == [
        ("B", "active"),
        ("S", "active"),
        ("S", "active"),
    ]
    assert gains(desk) == {"B": -900_000 - 360_000, "S": 900_000 + 360_000}


def test_a_seller_that_has_no_warrant_either_is_not_compensated_for_a_buyers_default(desk):
    open_book(desk, B=60, S=-30, T=-30).record(
        table(*submitted()), table(party(DELIVERY, "default", "B", side="long"))
    )
    desk.settle(DELIVERY)
    assert gains(desk) == {"B": -360_000, "S": 180_000}
    assert (book_total(desk, "exchange_fines"), book_total(desk, "clearing_house")) == (180_000, 0)


def test_a_seller_is_compensated_for_as_many_warrants_as_it_submitted_and_no_more(desk):
    open_book(desk, B=90, S=-90).record(
        table(*submitted()), table(party(DELIVERY, "default", "B", side="long"))
    )
    desk.settle(DELIVERY)
    assert gains(desk) == {"B": -3 * 180_000, "S": 180_000}


def test_a_seller_whose_bare_lots_close_as_unmatched_still_delivers_the_warrant_that_it_submitted(desk):
    """P may not take delivery, so one of S's two bare units closes against P. The other is in default."""
    open_book(desk, people=["P"], B=30, C=30, P=30, S=-90).record(
        table(*submitted()), table(party(DELIVERY, "default", "S", side="short"))
    )
    desk.settle(DELIVERY)
    assert owners(desk) == {"W1": "B"}
    assert gains(desk) == {"B": -900_000, "C": 180_000, "P": -180_000, "S": 900_000 + 180_000 - 180_000}


def test_when_both_default_each_is_fined_a_twentieth(desk):
    open_book(desk, B=30, S=-30).record(
        table(party(DELIVERY, "default", "B", side="long"), party(DELIVERY, "default", "S", side="short"))
    )
    desk.settle(DELIVERY)
    assert charges(desk) == [("default_fine", name, "exchange_fines", "45000.00") for name in "BS"]
    assert gains(desk) == {"B": -45_000, "S": -45_000}


@pytest.mark.parametrize(("sequence", "paired", "is_noted"), [(0, "B", True), (1, "C", False)])
def test_an_import_says_when_names_would_decide_whose_defaults_are_paired(desk, sequence, paired, is_noted):
    open_book(desk, B=30, C=30, S=-30, T=-30).record(
        table(*submitted(account="T")), table(party(DELIVERY, "default", "S", side="short"))
    )
    buyers = party(DELIVERY, "default", "B", sequence=sequence), party(DELIVERY, "default", "C")
    notes = desk.record(table(*buyers, side="long")).files.notes
    desk.settle(DELIVERY)
    assert any("paired by account name" in note for note in notes) == is_noted
    assert {payer for kind, payer, *_ in charges(desk) if kind == "default_fine"} == {paired, "S"}


def test_in_a_brokers_book_the_row_says_who_defaulted(desk):
    whose = {"A": "account", "B": "counterparty", "C": "both", "D": "neither"}
    open_book(desk, **dict.fromkeys(whose, 30)).record(
        table(*(party(DELIVERY, "default", name, side="long", defaulter=who) for name, who in whose.items()))
    )
    desk.settle(DELIVERY)
    assert gains(desk) == {"A": -180_000, "B": 180_000, "C": -45_000}
    assert statuses(desk) == {"A": "defaulted", "B": "closed", "C": "defaulted", "D": "closed"}


def test_a_default_that_cannot_be_true_is_refused(desk):
    open_book(desk, B=60, S=-60).record(table(*submitted()))
    assert "before 2025-10-17" in refused(desk, table(party(FIRST_DELIVERY, "default", "S", side="short")))
    assert "has 30 short lots" in refused(desk, table(party(DELIVERY, "default", "S", side="short", lots=60)))
    assert "in warrants of 30" in refused(desk, table(party(DELIVERY, "default", "B", side="long", lots=10)))
    assert "held no long lots" in refused(desk, table(party(DELIVERY, "default", "C", side="long")))
    assert "needs side" in refused(desk, table(party(DELIVERY, "default", "B")))


def test_odd_lots_and_a_persons_lots_are_closed_with_a_fine_of_a_fifth(desk):
    open_book(desk, people=["C"], B=35, C=30, S=-65).record(table(*submitted("W1"), *submitted("W2")))
    desk.settle(DELIVERY)
    assert gains(desk) == {"B": -900_000 - 30_000, "C": -180_000, "S": 900_000 - 30_000 + 180_000}
    assert owners(desk) == {"W1": "B", "W2": "S"}
    assert statuses(desk) == {"B": "part_delivered", "C": "closed", "S": "part_delivered"}
    assert (book_total(desk, "exchange_fines"), book_total(desk, "clearing_house")) == (60_000, 0)
