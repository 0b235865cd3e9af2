"""Random whole markets, checked against a separate model of who owns and owes what."""

from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from steelclear.errors import BadInput
from tests.desk import Desk, flat_prices
from tests.domain.delivery.books import (
    DELIVERY,
    FIRST_DELIVERY,
    PRICES,
    START,
    book_total,
    gains,
    issue,
    open_book,
    party,
    step,
    table,
)
from tests.properties import choice, examples, up_to

LATER = "2025-10-20"
UNITS = {"rb2510": (30, 10), "wr2510": (30, 10), "ss2510": (12, 5)}  # lots a warrant, and tonnes a lot
# What each action needs a warrant to be, and what it leaves it as.
MOVES = {
    "pledge": ("active", "pledged"),
    "release": ("pledged", "active"),
    "freeze": ("active", "frozen"),
    "unfreeze": ("frozen", "active"),
    "lodge": ("active", "lodged"),
    "withdraw": ("lodged", "active"),
    "transfer": ("active", "active"),
}


def split(draw, lots, unit, names):
    """Mostly in whole warrants."""
    cut = st.tuples(st.integers(0, lots // unit), choice(0, 0, 0, 0, 1), st.integers(1, unit - 1))
    drawn = (draw(cut) for _ in names[1:])
    cuts = sorted(min(lots, warrants * unit + is_odd * odd) for warrants, is_odd, odd in drawn)
    return {
        name: end - start
        for name, start, end in zip(names, [0, *cuts], [*cuts, lots], strict=True)
        if end > start
    }


@st.composite
def markets(draw, contract):
    unit, lot_tonnes = UNITS[contract]
    total = unit * draw(st.integers(6, 12))
    longs, shorts = split(draw, total, unit, "ABCD"), split(draw, total, unit, "RSTU")
    people = draw(st.lists(choice(*"ABCD"), max_size=1))

    model, rows = {}, []
    for n in range(total // unit + 3):
        weight = Decimal(unit * lot_tonnes * (10000 + draw(st.integers(-300, 300))) // 10) / 1000
        goods = {
            "weight": weight,
            "premium": draw(st.integers(-9999, 9999)) / 100,
            "site": draw(choice(*"EW")),
        }
        owner, made = draw(choice(*shorts)), draw(choice("2025-08-01", "2025-09-20"))
        model[f"W{n}"] = {"account": owner, "status": "active", **goods}
        rows.append(issue(f"W{n}", account=owner, product=contract[:2], produced_from=made, **goods))
    moved = st.tuples(choice("2025-10-10", "2025-10-13", "2025-10-14"), choice(*model))
    for day, name in sorted(set(draw(up_to(16, moved)))):
        held = model[name]
        action = draw(choice(*(each for each, (needs, _) in MOVES.items() if needs == held["status"])))
        if action == "transfer":
            held["account"] = draw(choice(*sorted({*shorts, "S", "T"} - {held["account"]})))
        held["status"] = MOVES[action][1]
        rows.append(step(day, action, name, account=held["account"]))
    assume(any(held["status"] != "active" for held in model.values()))
    room = Counter({name: lots // unit for name, lots in shorts.items()})
    for name, held in model.items():
        if held["status"] == "active" and room[held["account"]]:
            room[held["account"]] -= 1
            rows.append(step(FIRST_DELIVERY, "submit", name, contract=contract))
    defaults = [
        party(DELIVERY, "default", name, contract, side="short")
        for name in shorts
        if room[name] and draw(st.booleans())
    ]
    defaults += [
        party(DELIVERY, "default", name, contract, side="long", lots=unit)
        for name, lots in longs.items()
        if lots >= unit and name not in people and draw(choice(False, False, True))
    ]
    tables = [table(*draw(st.permutations(rows))), *([table(*defaults)] if defaults else [])]
    return longs, shorts, people, tables, model


@pytest.mark.parametrize("contract", UNITS)
@examples(2)
@given(data=st.data())
def test_money_and_tonnes_are_conserved_and_a_warrant_has_one_owner_and_one_use(
    tmp_path_factory, contract, data
):
    longs, shorts, people, tables, model = data.draw(markets(contract))
    with Desk(tmp_path_factory.mktemp("market")) as desk:
        open_book(desk, contract, people, **longs, **{name: -lots for name, lots in shorts.items()})
        desk.record(flat_prices(FIRST_DELIVERY, LATER, **{f"{contract[:2]}2511": PRICES[contract]}), *tables)
        assert_conserved(desk, contract, model, longs | shorts)


def assert_conserved(desk, contract, model, lots):
    bound = {name: held["status"] for name, held in model.items() if held["status"] != "active"}
    with pytest.raises(BadInput) as refusal:
        desk.record(table(*(step(FIRST_DELIVERY, "collect", name) for name in bound)))
    assert [each.cause.partition("it is ")[2].split()[0] for each in refusal.value.problems] == [
        *bound.values()
    ]
    desk.settle(LATER)

    warrants = desk.show("warrants")
    assert sorted((row["warrant"], Decimal(row["weight"])) for row in warrants) == sorted(
        (name, held["weight"]) for name, held in model.items()
    )
    tonnes, paid = Counter(), Counter()
    for row in warrants:
        held = model[row["warrant"]]
        assert row["status"] == held["status"]
        if row["account"] != held["account"]:
            assert held["status"] == "active"
            value = (PRICES[contract] + Decimal(str(held["premium"]))) * held["weight"]
            for account in (row["account"], held["account"]):
                tonnes[account] += held["weight"]
                paid[account] += value.quantize(Decimal("0.01"), "ROUND_HALF_UP")
    deliveries = desk.show("deliveries")
    assert {row["account"]: row["lots"] for row in deliveries} == lots
    for row in deliveries:
        assert (Decimal(row["weight"]), Decimal(row["amount"])) == (
            tonnes[row["account"]],
            paid[row["account"]],
        )
        assert row["open_lots"] >= 0
    for column in ("weight", "amount", "delivered_lots", "open_lots"):
        assert sum(Decimal(row[column]) * (1 if row["side"] == "long" else -1) for row in deliveries) == 0
    assert book_total(desk, "clearing_house") == 0
    assert sum(gains(desk).values()) + book_total(desk, "exchange_fines", START) == 0
    held_margin = {row["account"] for row in desk.show("margin") if Decimal(row["margin"])}
    assert held_margin == {row["account"] for row in deliveries if row["open_lots"]}
    assert desk.ledger.verify() == []
