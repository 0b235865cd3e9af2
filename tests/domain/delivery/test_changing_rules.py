"""A closure, a notice or a rulebook is a fact, whatever it makes unfit.

Each ledger is set beside a fresh one that is given the same files in one batch.
"""

import pytest

from steelclear.rulebooks.loading import packaged_files
from tests.desk import Desk, picked, trading_days
from tests.domain.delivery.books import (
    DELIVERY,
    FIRST_DELIVERY,
    LAST,
    PRICES,
    START,
    charges,
    gains,
    issue,
    owners,
    party,
    refused,
    step,
    submitted,
    table,
)
from tests.domain.warrant.mill import (
    DAY,
    TONNES,
    arranged,
    each_product,
)

pytestmark = each_product
VIEWS = ("margin", "warrants", "deliveries", "charges", "breaches", "deadlines")
END = "2025-10-22"


class Story:
    """B is long and S short one warrant's lots. S's warrant is valid to the 17th, the last delivery day."""

    def __init__(self, desk, product):
        self.desk, self.product, self.contract = desk, product, f"{product}2510"
        self.price, self.files = PRICES[self.contract], []
        made = "2024-10-22" if product == "ss" else "2025-07-19"
        lots = [{"account": "B", "side": "long"}, {"account": "S", "side": "short"}]
        self.record(
            table({"account": "B"}, {"account": "S"}, trading_day=START, amount=5_000_000),
            table(
                *lots,
                trading_day=START,
                contract=self.contract,
                lots=12 if product == "ss" else 30,
                open_price=self.price,
            ),
            self.prices(START, "2025-10-10", "2025-10-13"),
            table(issue(product=product, produced_from=made)),
        )

    def record(self, *tables):
        files = [self.desk.file(each) if isinstance(each, str) else each for each in tables]
        self.files += files
        return self.desk.record(*files, open_accounts=True).files.notes

    def prices(self, *days):
        return table(*({"trading_day": day} for day in days), contract=self.contract, settlement=self.price)

    def moved(self, announced, last):
        return f"from_day,product,last_trading_day\n{announced},{self.contract},{last}"

    def rulebook(self, day, changes):
        base = next(path.stem for path in packaged_files("shfe") if path.stem.startswith(self.product))
        return self.desk.file(
            f'extends = "shfe/{base}"\neffective = {day}\n[delivery]\n{changes}', "new.toml"
        )

    def finish(self, end=END):
        self.desk.settle(end)
        assert self.desk.ledger.verify() == []
        with Desk(self.desk.folder / "fresh") as fresh:
            fresh.record(*self.files, open_accounts=True)
            fresh.settle(end)
            for view in VIEWS:
                assert fresh.show(view, from_day=START) == self.desk.show(view, from_day=START), view

    def flagged(self, kind):
        rows = self.desk.show("breaches", from_day=START)
        return [(row["trading_day"], row["subject"]) for row in rows if row["kind"] == kind]

    def covered_on(self):
        rows = self.desk.show("margin", account="S", from_day=START)
        return [row["trading_day"] for row in rows if row["margin"] == "0.00"]


@pytest.fixture
def story(desk, product):
    return Story(desk, product)


def closed(*days):
    return table(*({"day": day} for day in days), market="closed")


def test_a_warrant_goes_back_on_the_day_a_notice_makes_it_unfit(story, desk):
    story.record(
        table(step("2025-10-10", "submit", contract=story.contract), step(DELIVERY, "collect", account="B"))
    )
    desk.settle("2025-10-13")
    notes = story.record(
        story.moved("2025-10-14", FIRST_DELIVERY), story.prices("2025-10-14", LAST, FIRST_DELIVERY)
    )
    assert "which is passed over" in notes[-1]
    story.finish()
    assert story.covered_on() == ["2025-10-10", "2025-10-13"]
    assert (story.flagged("unfit_warrant"), story.flagged("row_passed_over")) == (
        [("2025-10-14", "S")],
        [(DELIVERY, "B")],
    )
    assert (gains(desk), owners(desk)) == ({}, {"W1": "S"})
    assert {row["status"] for row in desk.show("deliveries")} == {"open"}
    assert "1 instruction(s) are passed over" in desk.run("verify").out


def test_a_closure_leaves_past_cover_and_sends_the_warrant_back_afterwards(story, desk):
    story.record(table(step("2025-10-10", "submit", contract=story.contract)), story.prices("2025-10-14"))
    desk.settle("2025-10-14")
    story.record(closed(LAST), story.prices(FIRST_DELIVERY))
    story.finish()
    assert story.covered_on() == ["2025-10-10", "2025-10-13", "2025-10-14"]
    assert (story.flagged("unfit_warrant"), gains(desk)) == ([(FIRST_DELIVERY, "S")], {})


def test_a_closure_that_the_ledger_knows_counts_against_a_new_submission(story, desk):
    story.record(closed(DELIVERY))
    assert "does not cover" in refused(desk, table(step("2025-10-10", "submit", contract=story.contract)))


def test_rows_of_a_day_that_is_closed_are_carried_out_on_the_next(story, desk):
    story.record(
        story.prices("2025-10-14", LAST),
        table(*submitted("W2", story.contract)),
        table(party(FIRST_DELIVERY, "wish", "B", story.contract, site="Quay")),
    )
    desk.settle(LAST)
    story.record(closed(FIRST_DELIVERY))
    story.finish()
    assert picked(desk.show("deliveries"), "status", "delivered") == [("delivered", "2025-10-20")] * 2


def test_a_wish_an_allocation_and_a_default_are_passed_over_when_the_last_day_moves_past_them(story, desk):
    story.record(
        table(
            party(FIRST_DELIVERY, "wish", "B", story.contract, site="Quay"),
            party(DELIVERY, "default", "S", story.contract, side="short"),
        ),
        table(step(FIRST_DELIVERY, "allocate", "X1", account="B", contract=story.contract)),
    )
    story.record(story.moved("2025-10-14", DELIVERY), story.prices(*trading_days("2025-10-14", DELIVERY)))
    story.finish()
    assert story.flagged("row_passed_over") == [(FIRST_DELIVERY, "B"), (FIRST_DELIVERY, "B"), (DELIVERY, "S")]
    assert gains(desk) == {}


def test_an_allocation_that_is_passed_over_issues_no_warrant(story, desk):
    made = "2024-10-22" if story.product == "ss" else "2025-07-19"
    allocation = {"account": "B", "contract": story.contract, "produced_from": made}
    story.record(story.prices("2025-10-14", LAST), table(step(DELIVERY, "allocate", "X1", **allocation)))
    story.record(closed(FIRST_DELIVERY))
    desk.settle(END)
    assert (story.flagged("row_passed_over"), list(owners(desk))) == ([(DELIVERY, "B")], ["W1"])


def test_an_allocated_warrant_that_goes_back_leaves_room_for_another(story, desk):
    allocation = {"account": "B", "contract": story.contract}
    story.record(
        story.prices("2025-10-14", LAST),
        table(step(LAST, "submit", contract=story.contract), step(FIRST_DELIVERY, "allocate", **allocation)),
    )
    desk.settle(FIRST_DELIVERY)
    story.record(closed(DELIVERY))
    desk.record(table(step("2025-10-20", "allocate", "X1", **allocation)))
    desk.settle("2025-10-20")
    assert owners(desk) == {"W1": "S", "X1": "B"}


def test_an_exchange_for_physicals_stands_after_a_later_closure(story, desk):
    story.record(
        table(step("2025-10-13", "exchange", account="B", contract=story.contract, price=story.price))
    )
    story.record(closed("2025-10-14"))
    story.finish()
    assert owners(desk) == {"W1": "B"}


def test_an_exchange_for_physicals_is_passed_over_whole_if_a_notice_came_first(story, desk):
    story.record(
        table(step("2025-10-13", "exchange", account="B", contract=story.contract, price=story.price))
    )
    last_day = table(
        {"trading_day": "2025-10-14"},
        contract=story.contract,
        settlement=story.price,
        delivery_price=story.price,
    )
    story.record(story.moved("2025-10-10", "2025-10-14"), last_day)
    story.finish()
    assert (owners(desk), gains(desk), story.flagged("row_passed_over")) == (
        {"W1": "S"},
        {},
        [("2025-10-13", "B")],
    )


def test_an_application_stands_when_its_notice_falls_short(story, desk, product):
    story.record(story.prices("2025-10-14", LAST), table(*arranged("F", product), step(DAY, "collect", "F")))
    story.record(closed(DELIVERY), story.rulebook(START, "application = { notice_working_days = 7 }"))
    story.finish()
    assert (desk.show("warrants")[0]["status"], charges(desk)) == ("collected", [])


def test_a_claim_stands_when_a_rulebook_shortens_its_window(story, desk):
    sale = step("2025-10-10", "exchange", account="B", contract=story.contract, price=story.price)
    story.record(table(sale, step("2025-10-21", "dispute", inspection="Report 2")))
    (note,) = story.record(story.rulebook("2025-10-10", "exchange_claims = { lasts = 5 }"))
    assert "which stands" in note
    story.finish()
    assert desk.one("warrants")["dispute"] == "open"


def test_a_warrant_goes_back_when_a_rulebook_narrows_the_tolerance(story, desk, product):
    heavy = issue("W2", product=product, weight=TONNES[product] + 2)
    story.record(
        story.prices("2025-10-14", LAST), table(heavy, step(START, "submit", "W2", contract=story.contract))
    )
    desk.settle("2025-10-13")
    story.record(story.rulebook(LAST, "weight = { tolerance = 0.001 }"))
    story.finish()
    assert (story.flagged("unfit_warrant"), gains(desk)) == ([(LAST, "S")], {})


def test_a_closure_excuses_no_row_that_is_wrong_without_it(story, desk):
    assert "there is no warrant W9" in refused(
        desk, closed(DELIVERY), table(step("2025-10-10", "pledge", "W9"))
    )
    story.record(table(step("2025-10-14", "transfer", account="B")))
    assert "it is frozen" in refused(desk, closed(DELIVERY), table(step("2025-10-10", "freeze")))
