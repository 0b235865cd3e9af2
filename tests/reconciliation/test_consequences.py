"""One fault is one root, and closes with what follows from it."""

from decimal import Decimal

import pytest

from tests.desk import TRADES, flat_prices
from tests.reconciliation.month import DAYS, fill, issued, keep_books


def roots(desk):
    return [(row["break"], row["kind"]) for row in desk.show("breaks") if row["root"]]


def close(desk, number):
    return desk.run("close-break", number, "--note", "agreed", "--with-consequences", "--format", "json")


def assert_one_root_closes_all(desk, kind, at_least):
    count = len(desk.show("breaks"))
    assert (roots(desk), count >= at_least) == ([(1, kind)], True)
    assert [row["break"] for row in close(desk, 1).rows] == list(range(1, count + 1))
    assert desk.show("breaks") == []


def test_one_wrong_price_over_21_statements(desk):
    keep_books(desk, DAYS, price=3409)
    desk.ledger.reconcile(*(issued(desk, day) for day in DAYS), record=True)
    assert_one_root_closes_all(desk, "fill", 3 * 21)
    assert desk.ledger.verify() == []


@pytest.mark.parametrize("daily", [False, True], ids=["one run", "a run a day"])
@pytest.mark.parametrize(
    ("kind", "keyed", "margin"),
    [("fill", {"price": 3409}, "3500"), ("fill", {"lots": 3}, "3500"), ("margin", {}, "6300")],
)
def test_a_fault_that_lasts_is_one_root(desk, daily, kind, keyed, margin):
    keep_books(desk, DAYS[:4], **keyed)
    files = [issued(desk, day, margin=margin) for day in DAYS[:4]]
    for some in [[file] for file in files] if daily else [files]:
        desk.ledger.reconcile(*some, record=True)
    assert_one_root_closes_all(desk, kind, 8)


def test_a_wrong_settlement_price_is_one_root_for_every_account(desk):
    keep_books(desk, DAYS[:3], ("A1", "B2"))
    desk.correct(flat_prices(DAYS[1], DAYS[1], rb2510=3550))
    desk.ledger.reconcile(
        *(issued(desk, day, name) for day in DAYS[:3] for name in ("A1", "B2")), record=True
    )
    assert_one_root_closes_all(desk, "price", 12)


def test_a_fee_rate_is_one_root_though_each_day_implies_it_only_roughly(desk):
    keep_books(desk, DAYS[:1])
    sizes = zip(DAYS[1:5], (1, 7, 2, 40), strict=True)
    fills = {f"{day},{lots},A1,rb2510,buy,open,3500,{lots}": lots for day, lots in sizes}
    desk.record("\n".join([TRADES, *fills]), flat_prices(DAYS[1], DAYS[4], rb2510=3500))
    desk.settle(DAYS[4])
    rows = [f"{row},{lots * 35000 * Decimal('0.00012347'):.2f}" for row, lots in fills.items()]
    desk.ledger.reconcile(desk.file("\n".join([f"{TRADES},fee", *rows])), record=True)
    assert_one_root_closes_all(desk, "fees", 4)


def test_a_second_fault_is_not_closed_with_the_first(desk):
    keep_books(desk, DAYS[:3], price=3409)
    files = (
        issued(desk, DAYS[0]),
        issued(desk, DAYS[1], margin="6300"),
        issued(desk, DAYS[2], opening="90000"),
    )
    desk.ledger.reconcile(*files, record=True)
    assert roots(desk) == [(1, "fill"), (2, "margin"), (3, "opening_balance")]
    assert "1 consequence(s) also follow from another open break" in close(desk, 1).err
    left = [(row["trading_day"], row["kind"]) for row in desk.show("breaks") if not row["root"]]
    assert left == [(DAYS[1], "available"), (DAYS[2], "equity"), (DAYS[2], "available")]
    desk.ledger.close_break(2, note="alone")
    assert len(close(desk, 2).rows) == 1
    assert close(desk, 2).status == 2


def test_a_closed_break_still_links_what_follows_it_to_a_root_found_later(desk):
    keep_books(desk, DAYS[:2], price=3409)
    desk.ledger.reconcile(issued(desk, DAYS[1]), record=True)
    assert roots(desk) == [(1, "opening_balance")]
    desk.ledger.close_break(1, note="see the day before")
    desk.ledger.reconcile(issued(desk, DAYS[0]), issued(desk, DAYS[1]), record=True)
    assert roots(desk) == [(4, "fill")]
    close(desk, 4)
    assert desk.show("breaks") == []


def test_lots_do_not_follow_from_a_fill_that_differs_only_in_price(desk):
    keep_books(desk, DAYS[:2])
    held = desk.file(f"trading_day,account,contract,side,lots\n{DAYS[1]},A1,rb2510,long,5")
    for keyed, is_root in (({"price": 3409}, True), ({"lots": 4}, True), ({"lots": 5}, False)):
        rows = desk.ledger.reconcile(desk.file(f"{TRADES}\n{fill(**keyed)}"), held)
        assert [(row["kind"], row["root"]) for row in rows] == [("fill", True), ("position", is_root)]
