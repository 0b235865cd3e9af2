"""Each mistake is planted in a copy of a statement, and must be named ahead of what follows from it."""

import random

import pytest

from steelclear.errors import BadInput
from steelclear.formats.output.rendering import json_rows
from tests.desk import TRADES, Desk, flat_prices
from tests.reconciliation.broker import BUY, CLOSE, LEDGER, SELL, statement


def breaks(desk, *texts, **options):
    return json_rows(desk.ledger.reconcile(*map(desk.file, texts), **options))


def only_root(rows):
    assert [row["root"] for row in rows] == [True] + [False] * (len(rows) - 1), rows
    assert all(row["cause"].startswith("follows from") for row in rows[1:])
    return tuple(rows[0][column] for column in ("kind", "ledger", "outside", "cause"))


def test_a_statement_that_agrees_has_no_break(books):
    ran = books.run("reconcile", books.file(statement()), "--format", "json")
    assert (ran.status, ran.out) == (0, "[]\n")
    assert "3 fill(s); 2 position(s); 1 statement(s)" in ran.err
    assert "lists no lots" in ran.err


def test_a_break_exits_1_and_gives_both_figures(books):
    ran = books.run("reconcile", books.file(statement(margin="12636.00")), "--format", "json")
    assert ran.status == 1
    assert list(ran.rows[0].items())[:8] == [
        ("account", "A1"),
        ("trading_day", "2025-03-04"),
        ("kind", "margin"),
        ("contract", "rb2510"),
        ("ledger", "7020.00"),
        ("outside", "12636.00"),
        ("difference", "-5616.00"),
        ("cause", "a different margin rate: the statement implies 9%; the ledger has 5%"),
    ]
    assert [row["kind"] for row in ran.rows] == ["margin", "available"]


def test_a_fill_missing_from_the_statement_comes_before_all_that_it_moves(books):
    rows = breaks(books, statement(trades=(BUY, CLOSE), short=0, held_pnl=0))
    assert only_root(rows) == ("fill", 1, 0, "a fill missing from the statement: 13, sell open 1 at 3540")
    assert [row["kind"] for row in rows[1:]] == ["position", "fees", "position_pnl", "equity", "available"]


def test_a_fill_missing_from_the_ledger_is_not_taken_for_a_margin_rate(books):
    extra = BUY._replace(number="14", price=3500, lots=1, fee="3.50")
    rows = breaks(books, statement(trades=(BUY, CLOSE, SELL, extra), long=5, held_pnl=400, margin="8775.00"))
    assert only_root(rows) == ("fill", 0, 1, "a fill missing from the ledger: 14, buy open 1 at 3500")
    assert "margin" in [row["kind"] for row in rows]


def test_a_fill_price_keyed_wrongly(books):
    rows = breaks(books, statement(trades=(BUY, CLOSE, SELL._replace(price=3450, fee="3.45")), held_pnl=-600))
    cause = "fill 13: a price keyed wrongly: the statement has 3450, the ledger 3540"
    assert only_root(rows) == ("fill", "3540", "3450", cause)


def test_a_settlement_price_keyed_wrongly(books):
    rows = breaks(books, statement(settlement=3501, held_pnl=30, margin="7002.00"))
    cause = "a settlement price keyed wrongly: the statement has 3501, the ledger 3510"
    assert only_root(rows) == ("price", "3510", "3501", cause)


def test_a_previous_settlement_price_keyed_wrongly(books):
    assert only_root(breaks(books, statement(previous=3505, held_pnl=200)))[:3] == (
        "previous_price",
        "3500",
        "3505",
    )


def test_todays_and_older_lots_swapped(books):
    older = CLOSE._replace(offset="平昨", pnl=300, opened="20250303|3490")
    rows = breaks(books, statement(trades=(BUY, older, SELL), held_pnl=100))
    cause = (
        "fill 12: today's and older lots swapped: the statement closes older lots, the ledger today's lots"
    )
    assert only_root(rows) == ("fill", "close_today", "close", cause)
    assert [row["kind"] for row in rows[1:]] == ["close_pnl", "position_pnl"]


def test_both_sides_charged(books):
    result = books.ledger.reconcile(books.file(statement(margin="8775.00")))
    assert only_root(json_rows(result))[3].startswith("both sides charged: the statement gives no")
    assert result.terms == []


def test_a_margin_that_no_rate_gives_is_not_put_down_to_a_rate(books):
    result = books.ledger.reconcile(books.file(statement(margin="7023.71")))
    assert "keyed wrongly" in only_root(json_rows(result))[3]
    assert result.terms == []


def charging(*fees):
    return statement(trades=[t._replace(fee=fee) for t, fee in zip((BUY, CLOSE, SELL), fees, strict=True)])


@pytest.mark.parametrize(
    ("fees", "said"),
    [
        (
            ("21.12", "7.06", "7.08"),
            "fee rate: the statement implies 0.0002 of turnover; the ledger has 0.0001",
        ),
        (("15.00", "5.00", "5.00"), "fee rate: the statement implies 5 yuan a lot;"),
        (("10.59", "3.54", "3.55"), "the statement implies 0.0001 of turnover plus 0.01 yuan a lot"),
        (("10.56", "0.00", "3.54"), "close-today fee rate: the statement implies no fee;"),
    ],
)
def test_a_different_fee_is_named_and_its_terms_end_the_break(desk, fees, said):
    desk.record(*LEDGER)
    desk.settle("2025-03-04")
    file, terms = desk.file(charging(*fees)), desk.folder / "terms.csv"
    assert said in only_root(desk.run("reconcile", file, "--format", "json", "--write-terms", terms).rows)[3]
    desk.correct(terms)
    assert desk.ledger.reconcile(file) == []


def test_one_wrong_fee_is_pinned_on_its_fill(books):
    kind, ledger, outside, cause = only_root(breaks(books, charging("10.56", "3.53", "35.40")))
    assert (kind, ledger, outside) == ("fees", "3.54", "35.40")
    assert cause.startswith("a wrong fee on fill 13")


def test_cash_missing_on_one_side(books):
    cause = "cash missing from the statement: 5,000.00"
    assert only_root(breaks(books, statement(cash=0))) == ("cash", "5000.00", "0.00", cause)


def test_a_balance_that_differed_before_the_day(books):
    assert only_root(breaks(books, statement(opening="100000")))[:3] == (
        "opening_balance",
        "100193.02",
        "100000.00",
    )


def test_lots_that_differed_before_the_day(books):
    rows = breaks(books, statement(long=5, held_pnl=400, margin="8775.00"))
    assert only_root(rows)[:3] == ("position", 4, 5)


def test_fills_that_the_ledger_numbers_otherwise_still_agree(books):
    renumbered = [each._replace(number=f"9{each.number}") for each in (BUY, CLOSE, SELL)]
    result = books.ledger.reconcile(books.file(statement(trades=renumbered)))
    assert result == []
    assert any("3 fill(s) were matched by their terms" in note for note in result.notes)


def test_a_difference_carried_into_the_next_day_is_a_root_only_once(books):
    bought = BUY._replace(number="1", price=3490, lots=3, fee="10.47")
    first = statement((bought,), 3, 0, 3480, 3500, 300, "5250.00", "0", 100000, day="20250303")
    second = statement(long=5, held_pnl=400, margin="8775.00", opening="100289.53")
    rows = breaks(books, second, first)
    assert only_root(rows)[:3] == ("fill", 2, 3)
    carried = {row["kind"]: row["cause"] for row in rows if row["trading_day"] == "2025-03-04"}
    assert carried["position"] == "follows from the fill break of 2025-03-03"
    assert carried["opening_balance"] == "follows from the equity break of 2025-03-03"


def test_a_statement_that_differs_in_any_ways_gives_breaks_that_start_with_a_root(books):
    chance = random.Random(7)
    wrong = {
        "long": (0, 1, 9000),
        "short": (0, 7),
        "previous": (1, 3505),
        "settlement": (1, 3511, 999999),
        "held_pnl": (0, -(10**9)),
        "margin": ("0", "0.01", "-7020", "8775", "99999999999"),
        "opening": ("0", "-5"),
        "cash": (0, -1),
        "contract": ("rb2503", "rb2001", "ss2510", "rb9912"),
        "trades": [(), *((BUY._replace(fee=fee), CLOSE, SELL) for fee in ("0", "-3", "0.01", "9999999999"))],
    }
    for _ in range(40):
        changes = {
            name: chance.choice(wrong[name]) for name in chance.sample(list(wrong), chance.randint(1, 3))
        }
        try:
            rows = breaks(books, statement(**changes))
        except BadInput:
            assert changes.keys() & {"long", "short", "contract", "trades"}, changes
        else:
            roots = [row["root"] for row in rows]
            assert roots[0], changes
            assert roots == sorted(roots, reverse=True), changes
            assert all(row["cause"] for row in rows), changes


@pytest.fixture(scope="module")
def near_delivery(tmp_path_factory):
    """3 long and 1 short rb2504 at 3000. Its 10% stage starts on 03-03, so it is first charged on 02-28."""

    with Desk(tmp_path_factory.mktemp("near")) as desk:
        desk.record(
            LEDGER[0],
            "from_day,fee_rate\n2025-01-01,0",
            "trading_day,account,amount\n2025-02-26,A1,100000",
            f"{TRADES}\n2025-02-26,1,A1,rb2504,buy,open,3000,3\n2025-02-26,2,A1,rb2504,sell,open,3000,1",
            flat_prices("2025-02-26", "2025-04-09", rb2504=3000),
        )
        desk.settle("2025-04-09")
        yield desk


@pytest.mark.parametrize(
    ("day", "margin", "said"),
    [
        ("20250228", "4500", "a stage applied a day late: the statement implies 5%; the ledger has 10% (RB"),
        ("20250227", "9000", "a stage applied a day early: the statement implies 10%; the ledger has 5%"),
        ("20250304", "4500", "a different margin rate: the statement implies 5%; the ledger has 10%"),
        # From the settlement of 04-08, five trading days before the last, both sides pay 15%.
        ("20250408", "13500", "both sides charged by the ledger"),
    ],
)
def test_margin_near_delivery(near_delivery, day, margin, said):
    text = statement((), 3, 1, 3000, 3000, 0, margin, "100000", 0, day=day, contract="rb2504")
    result = near_delivery.ledger.reconcile(near_delivery.file(text))
    assert only_root(json_rows(result))[3].startswith(said)
    assert result.terms == []  # none of these can be written as terms


def test_implied_terms_start_a_row_only_when_the_rate_changes(near_delivery):
    files = [
        near_delivery.file(
            statement((), 3, 1, 3000, 3000, 0, margin, "100000", 0, day=day, contract="rb2504")
        )
        for day, margin in (("20250304", "10800"), ("20250305", "10800"), ("20250306", "9000"))
    ]
    terms = json_rows(near_delivery.ledger.reconcile(*files).terms)
    assert [(row["from_day"], row["product"], row["margin_rate"], row["fee_rate"]) for row in terms] == [
        ("2025-03-04", "rb", "0.12", "0"),
        ("2025-03-06", "rb", "0.1", "0"),
    ]
