"""Hot-rolled coil, which a ledger clears when asked to."""

import csv
from collections import defaultdict
from decimal import Decimal

import pytest

from steelclear import BadInput, NotFound
from steelclear.rulebooks.base import Rule
from steelclear.rulebooks.loading import optional_rulebooks
from tests.desk import TRADES, flat_prices

OWN = """
extends = "shfe/rb-2024-10-23"
product = "hc"
effective = {}
margin.listed_rate = 0.06
"""
HELD = "trading_day,account,contract,side,lots,open_price\n{},A,hc2510,long,30,3400"
VIEWS = ("margin", "positions", "contracts", "journal", "fills", "breaches")


def hold(desk, first="2025-08-28", last="2025-08-29"):
    desk.record(HELD.format(first), flat_prices(first, last, hc2510=3400), open_accounts=True)
    desk.settle(last)
    return [row["margin"] for row in desk.show("margin", from_day=first)]


def test_every_contract_lists_ends_and_settles_on_its_tick_as_the_data_show(desk, shared):
    days = defaultdict(list)
    for row in csv.DictReader((shared / "hc/hc.csv").read_text(encoding="utf-8-sig").splitlines()):
        days[f"hc{row['delivery']}"].append(row["date"])
    rows = desk.ledger.calendar(*days)
    assert [str(row["listed"]) for row in rows] == [min(each) for each in days.values()]
    ended = [(str(row["last_trading_day"]), max(days[row["contract"]])) for row in rows]
    assert (len(rows), sum(ours == last for ours, last in ended if last < "2021-03-26")) == (93, 81)
    desk.ledger.init(product="hc")
    assert desk.record(shared / "hc/hc.csv").files[0]["recorded"] == sum(map(len, days.values()))
    with pytest.raises(BadInput, match="off the tick of hc1510, which is 2"):
        desk.correct("trading_day,contract,settlement\n2015-04-27,hc1510,2501")


def test_its_margin_is_4_percent_and_then_rebars_stages(desk):
    assert desk.run("init", "--product", "HC").status == 0
    assert hold(desk) == ["40800.00", "102000.00"]


def test_no_figure_of_it_cites_an_article():
    for rules in optional_rulebooks("shfe")["hc"]:
        sections = [each for each in vars(rules).values() if isinstance(each, Rule)]
        assert [each for each in sections if each.standing == "rulebook" or "art." in each.source] == []


def test_a_product_that_the_package_lacks_is_refused(desk):
    with pytest.raises(NotFound, match="only hc, rb, ss, wr"):
        desk.ledger.init(product="cu")


def test_its_warrants_are_refused_until_a_rulebook_file_gives_their_terms(desk):
    desk.ledger.init(product="hc")
    hold(desk, "2025-10-15", "2025-10-15")
    desk.settle("2025-10-20")
    assert desk.one("margin")["margin"] == "204000.00"
    issue = "trading_day,action,warrant,account,product,produced_from\n2025-10-21,issue,W1,A,hc,2025-10-01"
    with pytest.raises(BadInput, match="warrant terms of hc"):
        desk.record(issue)
    desk.record(desk.file(OWN.format("2025-10-21"), "hc.toml"), issue)
    desk.settle("2025-10-21")
    assert desk.one("warrants")["product"] == "hc"


@pytest.mark.parametrize("effective", ["2014-01-01", "2015-04-28", "2025-01-01"])
@pytest.mark.parametrize("own_first", [True, False])
def test_a_users_own_rulebook_wins(desk, effective, own_first):
    steps = [
        lambda: desk.record(desk.file(OWN.format(effective), "hc.toml")),
        lambda: desk.ledger.adopt(product="hc"),
    ]
    for step in (*(steps if own_first else reversed(steps)), desk.ledger.adopt):
        step()
    assert hold(desk)[0] == "61200.00"


def test_taken_up_late_it_leaves_the_past_and_the_files_of_the_past_alone(desk):
    fills = f"{TRADES}\n2025-08-27,1,A,hc2510,buy,open,3400,30\n2025-08-27,2,A,rb2510,buy,open,3100,1"
    files = desk.file(fills), desk.file(flat_prices("2025-08-27", "2025-08-29", rb2510=3100, hc2510=3400))
    assert "adopt --product hc" in desk.record(*files, open_accounts=True).files.notes[-1]
    desk.settle("2025-08-27")
    past = [desk.show(view, "2025-08-27") for view in VIEWS]
    assert "held at the close of 2025-08-28" in desk.run("adopt", "--product", "hc").err
    assert [row["recorded"] for row in desk.record(*files).files] == [0, 2]
    desk.record(HELD.format("2025-08-28"))
    desk.settle("2025-08-29")
    assert desk.one("positions", contract="hc2510")["margin"] == "102000.00"
    assert ([desk.show(view, "2025-08-27") for view in VIEWS], desk.ledger.verify()) == (past, [])


def reconciles_at_the_implied_rates(desk, files):
    terms = desk.folder / "implied.csv"
    desk.run("reconcile", *files, "--write-terms", terms)
    desk.correct(terms)
    assert desk.ledger.reconcile(*files) == desk.ledger.verify() == []
    return {row["product"]: row for row in csv.DictReader(terms.read_text().splitlines())}


@pytest.mark.parametrize(
    ("pattern", "last"), [("ctp-english-*", "2018-03-22"), ("cfmmc-2017*", "2017-05-18")]
)
def test_the_coil_in_real_statements_is_recomputed(desk, shared, pattern, last):
    files = sorted((shared / "statements").glob(pattern))
    desk.ledger.init(product="hc")
    desk.record(*files)
    desk.settle(last)
    assert Decimal(reconciles_at_the_implied_rates(desk, files)["hc"]["margin_rate"]) > Decimal("0.04")
    assert any(row["contract"].startswith("hc") for row in desk.show("positions"))


@pytest.mark.parametrize("settled", [True, False])
def test_coil_that_passed_through_comes_in_with_the_next_statement(desk, shared, tmp_path, settled):
    first, *later = files = sorted((shared / "statements").glob("ctp-english-*"))
    desk.record(first)
    if settled:
        desk.settle("2018-03-20")
    assert "cleared from 2018-03-21" in desk.ledger.adopt(product="hc").files.notes[0]
    for file in reversed(later):
        desk.record(file)
    assert not desk.record(*files).added_a_batch
    desk.settle("2018-03-22")
    reconciles_at_the_implied_rates(desk, files)
    held = {
        row["trading_day"].isoformat()
        for row in desk.ledger.show("positions", from_day="2018-03-20")
        if row["contract"][:2] == "hc"
    }
    assert min(held) == "2018-03-21"
    days = desk.show("margin", from_day="2018-03-20")
    assert [row["opening_balance"] for row in days[1:]] == [row["equity"] for row in days[:-1]]
