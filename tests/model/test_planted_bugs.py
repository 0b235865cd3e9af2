"""A small made-up book for each area. It agrees with the model, until a bug is planted in the product."""

from datetime import date
from decimal import Decimal

import pytest

from tests.model import bugs
from tests.model.books import COLUMNS, clear
from tests.model.broker_story import BrokerStory
from tests.model.comparison import Disagreement
from tests.model.dates import USUAL
from tests.model.facts import (
    Account,
    Carried,
    Cash,
    Closure,
    Default,
    Facts,
    Instruction,
    Order,
    Price,
    Quota,
)
from tests.model.practice_story import PracticeStory
from tests.model.simulation import Simulation

A, B = Account("A", "company", "A"), Account("B", "company", "B")


def october(first, last):
    return USUAL.trading_days(date(2025, 10, first), date(2025, 10, last))


def rising(code, days):
    return [Price(day, code, Decimal(3000 + 10 * n), 1) for n, day in enumerate(days)]


def held(day, account, code, side, lots, purpose="general"):
    return Carried(day, account, code, side, purpose, date(2025, 6, 3), Decimal(3000), lots)


def warrant(day, kind, produced=None):
    return Instruction(day, "W1", "issue", "A", "rb", kind, "East", Decimal(300), produced, Decimal(0))


def a_general_quota_into_the_near_months():
    days = [date(2025, 9, 30), date(2025, 10, 9)]
    quota = Quota(days[0], "approve", "A", "rb2511", "long", "hedge", "general", 5000)
    asked = Quota(days[0], "apply", "A", "rb2511", "short", "arbitrage", "near", 60)
    hedge = held(days[0], "A", "rb2511", "long", 4800, "hedge")
    return [A, quota, asked, hedge, *rising("rb2511", days)], days


def a_warrant_lodged_with_little_cash():
    (day,) = days = october(9, 9)
    records = [A, Cash(day, "A", "1", Decimal(1000)), held(day, "A", "rb2510", "long", 30)]
    return [*records, warrant(day, "factory"), Instruction(day, "W1", "lodge"), *rising("rb2510", days)], days


def buyer_and_seller_both_default():
    days, records = october(15, 17), [A, B]
    for name, side in (("A", "long"), ("B", "short")):
        records += [
            held(days[0], name, "rb2510", side, 30),
            Default(days[-1], "default", name, "rb2510", side),
        ]
    return records + rising("rb2510", days[:1]), days


def a_termination_on_a_sunday():
    days, start = USUAL.trading_days(date(2025, 10, 15), date(2025, 11, 10)), date(2025, 10, 25)
    return [
        *(A, warrant(days[0], "factory"), *rising("rb2511", days[-2:])),
        *(Instruction(days[0], "W1", "apply", pickup_day=start), Instruction(days[0], "W1", "confirm")),
        Instruction(date(2025, 10, 27), "W1", "attend", occurred=start),
        Instruction(days[-1], "W1", "terminate", occurred=date(2025, 11, 9)),
    ], days


def a_closure_that_outlasts_a_warrant():
    """The goods last to the 17th, and closing the 16th puts the last delivery day on the 20th."""
    days = october(14, 20)
    records = [A, held(days[0], "A", "rb2510", "short", 60), warrant(days[0], "warehouse", date(2025, 7, 19))]
    records += [Instruction(days[0], "W1", "submit", contract="rb2510"), *rising("rb2510", days[:2])]
    records.append(Default(date(2025, 10, 17), "default", "A", "rb2510", "short"))
    return records, days, Closure(date(2025, 10, 16), "closed")


def a_trade_and_a_fall():
    days = USUAL.trading_days(date(2009, 3, 2), date(2009, 3, 4))
    return [
        *(A, B, Price(days[0], "rb0910", Decimal(3600))),
        Order(days[1], "A", "1", "place", "09:00:00", "rb0910", "sell", "open", Decimal(3590), 3000),
        Order(days[1], "B", "1", "place", "09:01:00", "rb0910", "buy", "open", Decimal(3610), 3000),
        Price(days[2], "rb0910", Decimal(3450)),
    ], [*days, date(2009, 3, 5)]


def check(folder, book):
    records, days, *correction = book()
    simulation = Simulation(1, folder, story=PracticeStory if book is a_trade_and_a_fall else BrokerStory)
    with simulation.desk:
        simulation.hold(records, days)
        if correction:
            assert simulation.send(correction, correct=True)
        simulation.compare(simulation.books.views, simulation.settled)


@pytest.mark.parametrize(
    ("book", "plant", "view", "column"),
    [
        (
            a_general_quota_into_the_near_months,
            bugs.a_general_quota_lasts_a_month_too_long,
            "breaches",
            "kind",
        ),
        (a_warrant_lodged_with_little_cash, bugs.collateral_without_the_cash_cap, "margin", "collateral"),
        (buyer_and_seller_both_default, bugs.two_defaulters_pay_the_full_penalty, "margin", "delivery"),
        (a_termination_on_a_sunday, bugs.a_refund_at_the_price_of_the_day_recorded, "charges", "amount"),
        (a_closure_that_outlasts_a_warrant, bugs.a_closure_counts_before_it_comes, "margin", "margin"),
        (a_trade_and_a_fall, bugs.trades_at_the_ask, "orders", "average_price"),
        (a_trade_and_a_fall, bugs.a_shortfall_forces_no_order, "orders", "order_id"),
    ],
)
def test_a_fixed_book_agrees_until_a_bug_is_planted(tmp_path, monkeypatch, book, plant, view, column):
    check(tmp_path / "sound", book)
    plant(monkeypatch)
    with pytest.raises(Disagreement) as caught:
        check(tmp_path / "faulty", book)
    assert caught.value.view == view
    assert column in caught.value.columns


def test_the_fixed_books_reach_what_random_ones_seldom_do():
    records, days = a_general_quota_into_the_near_months()
    quotas, status = (
        clear(Facts(records), days).views[days[-1]]["quotas"],
        COLUMNS["quotas"].split().index("status"),
    )
    assert {row[status] for row in quotas} == {"carried_over", "applied"}
    records, days, closure = a_closure_that_outlasts_a_warrant()
    *_, submission, _, _, default = records
    facts = Facts([*records, closure]).overtaking(submission).overtaking(default)
    days.remove(closure.day)
    found = {kind for kind, *_ in clear(facts, days).views[date(2025, 10, 17)]["breaches"]}
    assert found >= {"unfit_warrant", "row_passed_over"}


@pytest.fixture
def outdated(tmp_path):
    """Cleared by an earlier edition, which charged the month before delivery a day late."""
    simulation = Simulation(1, tmp_path)
    with simulation.desk:
        with pytest.MonkeyPatch.context() as patch:
            bugs.as_an_earlier_edition(patch, bugs.a_stage_a_day_late)
            simulation.hold(*a_general_quota_into_the_near_months())
        yield simulation


def test_restate_brings_an_earlier_editions_results_to_the_models(outdated):
    assert outdated.is_outdated()
    outdated.restate()
    assert outdated.counts["restatements of wrong results"] == 1


def test_a_restate_that_leaves_results_behind_is_caught(outdated, monkeypatch):
    bugs.restate_passes_over_contracts(monkeypatch)
    with pytest.raises(Disagreement) as caught:
        outdated.restate()
    assert caught.value.view == "contracts"
    assert "margin_rate" in caught.value.columns
