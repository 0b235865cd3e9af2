"""`events` and `history`."""

import csv
import json
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from openpyxl import load_workbook

from steelclear import NotFound
from tests.desk import TRADES, flat_prices

COLUMNS = ["position", "batch", "trading_day", "aggregate", "subject", "type", "data"]


def deposit(amount, ref="R1"):
    return f"trading_day,account,amount,ref\n2025-03-03,A,{amount},{ref}"


@pytest.fixture
def corrected(desk):
    """Batch 2 deposits 100,000, batches 3 and 4 settle, and batch 5 makes the deposit 90,000."""
    fill = f"{TRADES}\n2025-03-03,7,A,rb2510,buy,open,3500,2"
    terms = "from_day,fee_per_lot\n2025-03-03,3"
    desk.record(
        "account,type\nA,company",
        terms,
        deposit(100000),
        fill,
        flat_prices("2025-03-03", "2025-03-04", rb2510=3500),
    )
    desk.settle("2025-03-04")
    assert desk.correct(deposit(90000)).batch == 5
    return desk


def test_events_are_in_log_order_with_the_superseded_ones(corrected):
    rows = corrected.run("events", "--format", "json").rows
    assert list(rows[0]) == COLUMNS
    assert [row["position"] for row in rows] == list(range(1, len(rows) + 1))
    cash = [(row["batch"], row["data"]["amount_fen"]) for row in rows if row["type"] == "CashMoved"]
    assert cash == [(2, 100_000_00), (5, 90_000_00)]
    assert corrected.run("events", "--after", 3, "--limit", 2, "--format", "json").rows == rows[3:5]
    assert corrected.run("events", "--after", 10**30, "--format", "json").rows == []
    assert corrected.run("events", "--limit", 0, "--format", "json").rows == []
    assert corrected.run("events", "--after=-1").status == 2


def test_data_names_every_field_even_those_at_their_default(corrected):
    (data,) = (row["data"] for row in corrected.ledger.events() if row["type"] == "FillsRecorded")
    fill = {"trade_id": "7", "contract": "rb2510", "side": "buy", "offset": "open", "price_fen": 3500_00}
    assert data["fills"] == [{**fill, "lots": 2, "purpose": "general", "time": "", "forced": "", "line": 2}]
    assert (data["trading_day"], data["cancelled"]) == ("2025-03-03", [])


def test_in_a_spreadsheet_data_is_json_text(corrected):
    asked, book = ("history", "account", "A"), corrected.folder / "history.xlsx"
    data = [row["data"] for row in corrected.run(*asked, "--format", "json").rows]
    lines = corrected.run(*asked, "--format", "csv").out.splitlines()
    assert [json.loads(row["data"]) for row in csv.DictReader(lines)] == data
    corrected.run(*asked, "--output", book)
    assert [json.loads(row[-1]) for row in list(load_workbook(book).active.values)[1:]] == data


def test_a_history_holds_what_is_believed_with_inputs_before_results(corrected):
    def told(**clocks):
        history = corrected.ledger.history("account", "A", **clocks)
        return [(row["type"], row["batch"]) for row in history], history.state.settled.equity_fen

    opened, fee_fen = [("AccountOpened", 2), ("FillsRecorded", 2)], 2 * 3_00
    assert told() == ([*opened, ("CashMoved", 5), ("DaySettled", 5), ("DaySettled", 5)], 90_000_00 - fee_fen)
    then, equity_fen = told(as_of="2025-03-03", known_at=4)
    assert (sorted(then), equity_fen) == (
        sorted([*opened, ("CashMoved", 2), ("DaySettled", 3)]),
        100_000_00 - fee_fen,
    )


def test_an_unknown_subject_is_refused(corrected):
    for aggregate, subject in (("account", "B"), ("warrant", "A"), ("contract", "rb1001"), ("account", "\0")):
        with pytest.raises(NotFound, match="has no event of"):
            corrected.ledger.history(aggregate, subject)
    with pytest.raises(NotFound, match="as of batch 1"):
        corrected.ledger.history("account", "A", known_at=1)


def test_a_contracts_history_is_its_life(demo):
    rows = demo.run("history", "contract", "SS2510", "--format", "json").rows
    life = list(dict.fromkeys(row["type"] for row in rows))
    steps = ["Listed", "PhaseChanged", "MarginRaised", "LastTradingDay", "DeliverySettled"]
    assert set(steps) <= set(life)
    assert life.index("Listed") < life.index("LastTradingDay") < life.index("DeliverySettled")


@pytest.mark.parametrize(("day", "batches_back"), [("2025-08-29", 0), ("2025-08-29", 3), ("2025-10-17", 0)])
def test_every_aggregate_of_the_demo_agrees_with_the_views(demo, day, batches_back):
    ledger = demo.ledger
    clocks = {"as_of": day, "known_at": len(ledger.show("batches")) - batches_back}
    for row in ledger.show("margin", **clocks):
        settled = ledger.history("account", row["account"], **clocks).state.settled
        assert (settled.equity_fen, settled.margin_fen) == (row["equity"] * 100, row["margin"] * 100)
    for row in ledger.show("contracts", **clocks):
        contract = ledger.history("contract", row["contract"], **clocks).state
        assert (contract.phase, contract.settled.margin.rate) == (row["phase"], row["margin_rate"])
    for row in ledger.show("warrants", **clocks):
        warrant = ledger.history("warrant", row["warrant"], **clocks).state
        assert (warrant.status, warrant.account) == (row["status"], row["account"])


def test_a_follower_misses_and_repeats_nothing_while_others_write(any_desk):
    any_desk.record("account,type\nA,company")
    start = len(any_desk.ledger.events())
    files = [any_desk.file(deposit(n, f"R{n}")) for n in range(1, 13)]
    with ThreadPoolExecutor(3) as writers:
        written = writers.map(any_desk.record, files)
        rows = list(any_desk.ledger.events(after=start, limit=12, follow=True))
        assert len(list(written)) == 12
    assert [row["position"] for row in rows] == list(range(start + 1, start + 13))
    assert sorted(row["data"]["amount_fen"] for row in rows) == [n * 100 for n in range(1, 13)]


def test_follow_writes_each_event_as_it_comes_until_it_is_interrupted(desk):
    desk.record("account,type\nA,company")
    start = len(desk.ledger.events())
    command = [sys.executable, "-m", "steelclear", "--db", desk.db, "events", "--follow", "--format", "json"]
    with subprocess.Popen(
        [*command, "--after", str(start - 1)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A test run in the background would hand on its own deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as follower:
        assert json.loads(follower.stdout.readline())["type"] == "AccountOpened"
        desk.record(deposit(5))
        assert json.loads(follower.stdout.readline())["data"]["amount_fen"] == 500
        follower.send_signal(signal.SIGINT)
        assert (follower.wait(), follower.stderr.read()) == (130, b"")
    assert "leave out --output" in desk.run("events", "--follow", "--output", desk.folder / "log.csv").err
