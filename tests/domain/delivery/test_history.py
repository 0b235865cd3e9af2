"""Deliveries over both clocks: as of a day, as known at a batch, and corrected."""

import zipfile
from decimal import Decimal

import pytest

from steelclear.domain.event_types import EVENT_TYPES
from tests.desk import TRADES, Desk, picked
from tests.domain.delivery import scenario
from tests.domain.delivery.books import (
    DELIVERY,
    LAST,
    START,
    book_total,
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


@pytest.fixture(scope="module")
def autumn(tmp_path_factory):
    with Desk(tmp_path_factory.mktemp("autumn")) as desk:
        scenario.play(desk)
        yield desk


@pytest.fixture
def delivered(desk):
    open_book(desk, B=30, S=-30).record(table(*submitted()))
    desk.settle("2025-10-20")
    return desk


def test_the_scenario_takes_every_step_there_is_and_verifies(autumn):
    own = {name for name, kind in EVENT_TYPES.items() if ".delivery." in kind.__module__}
    assert own - {row["type"] for row in autumn.show("events")} == set()
    assert autumn.ledger.verify() == []


def test_rebuilt_views_are_the_same(autumn):
    def views():
        return [autumn.show(name, from_day=START) for name in ("warrants", "deliveries", "charges")]

    before = views()
    autumn.ledger.rebuild()
    assert all(before)
    assert views() == before


def test_explain_accounts_for_each_delivery_payment(autumn):
    for row in autumn.show("margin", from_day=START):
        if Decimal(row["delivery"]):
            lines = autumn.ledger.explain(row["account"], as_of=row["trading_day"])
            amounts = [each["value"] for each in lines if each["figure"] == "delivery"]
            assert amounts[0] == sum(amounts[1:]) == Decimal(row["delivery"])


def test_a_buyers_inquiry_pack_holds_its_delivery_and_names_no_other_client(autumn, tmp_path):
    pack = tmp_path / "pack.zip"
    assert (
        autumn.run(
            "inquiry", "--account", "builder", "--from", START, "--to", scenario.END, "--output", pack
        ).status
        == 0
    )
    with zipfile.ZipFile(pack) as files:
        text = b"".join(files.read(name) for name in files.namelist())
    assert b"LotsDelivered" in text
    assert b"WarrantReceived" in text
    assert [name for name in ("mill-agent", "dealer", "saver") if name.encode() in text] == []


def test_a_corrected_weight_restates_both_sides_and_the_old_figures_stay_known(delivered):
    was = delivered.show("batches")[-1]["batch"]
    heavier = table(issue(weight=303))
    assert "--correct" in refused(delivered, heavier)
    delivered.correct(heavier)
    assert gains(delivered) == {"B": -909_000, "S": 909_000}
    assert (
        picked(delivered.show("deliveries", known_at=was), "weight", "amount")
        == [("300.000", "900000.00")] * 2
    )
    assert picked(delivered.show("deliveries"), "weight", "amount") == [("303.000", "909000.00")] * 2
    assert delivered.ledger.verify() == []


def test_a_corrected_delivery_price_reaches_the_payment(delivered):
    delivered.correct(f"trading_day,contract,settlement\n{LAST},rb2510,3010")
    assert {row["amount"] for row in delivered.show("deliveries")} == {"903000.00"}
    assert gains(delivered) == {"B": -900_000, "S": 900_000}
    assert delivered.ledger.verify() == []


def test_a_late_premium_table_is_a_correction_that_reaches_the_payment(delivered):
    delivered.correct("from_day,product,premium\n2025-01-01,rb,-10")
    assert gains(delivered) == {"B": -897_000, "S": 897_000}
    assert delivered.ledger.verify() == []


def test_a_late_fill_can_change_who_took_delivery(delivered):
    was = delivered.show("batches")[-1]["batch"]
    delivered.correct(
        f"{TRADES}\n2025-10-14,1,B,rb2510,sell,close,3000,30\n2025-10-14,1,C,rb2510,buy,open,3000,30"
    )
    assert (owners(delivered), owners(delivered, known_at=was)) == ({"W1": "C"}, {"W1": "B"})
    assert picked(delivered.show("deliveries"), "account") == [("C",), ("S",)]
    assert delivered.ledger.verify() == []


def test_cancelling_a_submission_undoes_the_delivery_unless_later_steps_rest_on_it(delivered):
    unsubmitted = table({**submitted()[1], "cancel": "yes"})
    delivered.record(table(step("2025-10-21", "collect", account="B")))
    assert "is not B's" in refused(delivered, unsubmitted, correct=True, reason="never submitted")
    delivered.correct(unsubmitted, table(step("2025-10-21", "collect", cancel="yes")))
    assert (owners(delivered), gains(delivered)) == ({"W1": "S"}, {})
    assert {row["status"] for row in delivered.show("deliveries")} == {"open"}
    delivered.correct(table(party(DELIVERY, "default", "S", side="short")))
    assert gains(delivered) == {"B": 180_000, "S": -180_000}
    assert book_total(delivered, "clearing_house") == 0
    assert delivered.ledger.verify() == []


def test_a_resent_file_adds_nothing_whatever_the_order_of_its_rows(delivered):
    batches = len(delivered.show("batches"))
    (file,) = delivered.record(table(*reversed(submitted()))).files
    assert (file["recorded"], file["skipped"], len(delivered.show("batches"))) == (0, 2, batches)


def test_deadlines_say_what_falls_due_next_and_for_whom(autumn):
    assert picked(
        autumn.show("deadlines", "2025-10-20", account="builder"), "due", "kind", "warrant", "overdue"
    ) == [
        *(("2025-10-20", "pickup", name, True) for name in ("no-show", "slow-mill", "slow-owner")),
        ("2025-11-04", "claim", "D", False),
        *(("2025-11-04", "pickup_ends", name, False) for name in ("no-show", "slow-mill", "slow-owner")),
        *(("2025-11-17", "claim", name, False) for name in "AB"),
        *(("2025-12-14", "warrant_expiry", name, False) for name in "ABD"),
    ]


def test_deadlines_of_positions_go_by_account_once_the_contract_is_near_or_asked_for(any_desk):
    any_desk.record(
        "account,type\nP,person\nQ,company",
        "trading_day,contract,settlement\n2025-10-31,rb2512,3000\n2025-11-03,rb2512,3000",
        """trading_day,account,contract,side,lots,open_price,purpose
        2025-10-31,P,rb2512,long,7,3000,
        2025-10-31,Q,rb2512,short,30,3000,
        2025-10-31,Q,rb2512,short,4,3000,hedge""",
    )
    any_desk.settle("2025-11-03")

    def listed(*day, **options):
        return picked(any_desk.show("deadlines", *day, **options), "due", "kind", "account")

    windows = [("2025-11-28", "quota_window", None)] * 2
    assert listed("2025-10-31") == [*windows, ("2025-12-15", "last_trading_day", None)]
    assert (
        listed()
        == listed("2025-10-31", contract="rb2512")
        == [
            ("2025-11-28", "lot_multiple", "P"),
            *windows,
            ("2025-12-08", "person_flat", "P"),
            ("2025-12-15", "last_trading_day", "P"),
            ("2025-12-15", "last_trading_day", "Q"),
        ]
    )
