"""The work that warrants cause follows their business, and a finished one is found when it is wanted."""

from dataclasses import replace
from datetime import date

import pytest

from steelclear.domain.delivery.events import AllocationNoted
from steelclear.domain.warrant.events import Step
from steelclear.store import entry
from steelclear.store.book import Book
from steelclear.store.database import Database
from steelclear.store.open_deliveries import accounts_in_delivery
from tests.desk import picked
from tests.domain.delivery.books import (
    DELIVERY,
    START,
    issue,
    open_book,
    owners,
    party,
    refused,
    step,
    submitted,
    table,
)

NAMES = [f"W{n:02}" for n in range(12)]


def read(desk, reader):
    database = Database(desk.db)
    with database.reading() as connection:
        found = reader(Book.known_at(connection).log)
    database.close()
    return found


@pytest.fixture
def allocated(desk):
    rows = [row for name in NAMES for row in submitted(name)]
    rows += [step(DELIVERY, "allocate", name, account="B", contract="rb2510") for name in NAMES]
    rows += [step("2025-10-20", "collect", name) for name in NAMES]
    open_book(desk, B=360, S=-360).record(table(*rows), table(party("2025-10-20", "invoice", "S")))
    desk.settle("2025-10-21")
    return desk


def test_a_buyers_steps_do_not_each_repeat_its_list_and_equal_older_ones_that_did(allocated):
    steps = [each.event for each in read(allocated, lambda log: log.entries(["delivery"], DELIVERY))]
    noted = sorted((each for each in steps if type(each) is AllocationNoted), key=lambda each: each.step)
    assert [each.state.allocated[-1] for each in noted] == NAMES
    assert max(len(each.state.allocated) for each in noted) == 5
    assert allocated.one("deliveries", account="B")["warrants"].split() == NAMES

    def listing(names, **changes):
        return noted[-1].model_copy(update={"state": replace(noted[-1].state, allocated=names), **changes})

    assert listing(tuple(NAMES)) == noted[-1] != listing((*NAMES[:-1], "other"))
    assert listing(tuple(NAMES), last=True) != listing(tuple(NAMES[-5:]), last=True)


def test_what_is_finished_is_decoded_only_when_a_row_names_it(allocated, monkeypatch):
    decoded, decode = [], entry.decode
    monkeypatch.setattr(entry, "decode", lambda *stored: decoded.append(decode(*stored)) or decoded[-1])
    allocated.settle("2025-10-22")
    allocated.correct("trading_day,account,amount\n2025-10-21,C,1")
    assert allocated.show("deadlines") == []
    assert "was already issued" in refused(allocated, table(issue("W03", "2025-10-23")))
    assert {each.subject for each in decoded if isinstance(each, Step)} == {"W03"}


def test_a_correction_clears_only_those_whom_later_business_can_touch(desk):
    rows = [issue("idle"), issue("named", account="T"), step("2025-10-14", "pledge", "named")]
    open_book(desk).record(table(*rows))
    desk.settle("2025-10-10")
    assert read(desk, lambda log: accounts_in_delivery(log, date(2025, 10, 13))) == {"T"}
    assert read(desk, lambda log: accounts_in_delivery(log, date.fromisoformat(START))) == {"S", "T"}


def test_a_warrant_whose_end_is_taken_back_goes_on_to_expire(any_desk):
    gone = step("2025-10-10", "transfer_out")
    open_book(any_desk).record(table(issue(produced_from="2025-07-20"), gone))
    any_desk.settle("2025-10-13")
    any_desk.settle("2025-10-14")
    any_desk.correct(table({**gone, "cancel": "yes"}))
    any_desk.settle("2025-10-21")
    assert (owners(any_desk), any_desk.one("warrants")["status"]) == ({"W1": "S"}, "expired")


def test_an_expired_warrant_still_holds_its_stack(desk):
    open_book(desk).record(table(issue(produced_from="2025-07-15", site="North", stack="A1")))
    desk.settle("2025-10-15")
    assert picked(desk.show("warrants"), "status") == [("expired",)]
    assert "holds warrant W1" in refused(desk, table(issue("W2", "2025-10-16", site="North", stack="A1")))
