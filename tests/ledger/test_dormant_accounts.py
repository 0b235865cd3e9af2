"""A dormant account has no event on a quiet day, and yet every figure is what it would be with one."""

import io
import re
import zipfile
from contextlib import contextmanager
from dataclasses import replace
from datetime import date

import pytest
from freezegun import freeze_time
from openpyxl import load_workbook

from steelclear.audit.inquiry.gaps import gaps
from steelclear.audit.inquiry.gathering import gather
from steelclear.audit.inquiry.question import Question
from steelclear.domain import clearing
from steelclear.formats.output.rendering import json_rows
from steelclear.ledger.corrections.quiet_days import QuietDays
from steelclear.projections.catalogue import VIEWS
from steelclear.projections.selection import Selection
from steelclear.store.accounts import StoredRegister
from steelclear.store.entry import Entry
from tests.desk import TRADES, Desk, flat_prices, trading_days
from tests.web.pages import client_of, text_of

DAYS = trading_days("2025-03-03", "2025-03-12")
ACCOUNTS = """account,type,holder,member
    FIRM,broker,FIRM,
    IDLE,company,IDLE,FIRM
    SAVER,company,SAVER,FIRM
    DAYTRADER,person,DAYTRADER,FIRM
    HOLDS,company,TWO,FIRM
    SIBLING,company,TWO,FIRM
    OVERDRAWN,company,OVERDRAWN,FIRM
    HEDGER,company,HEDGER,FIRM
    COPPER,company,COPPER,FIRM"""
NAMES = [row.split(",")[0].strip() for row in ACCOUNTS.splitlines()[1:]]
CASH = f"""trading_day,account,amount,ref
    {DAYS[0]},FIRM,5000000,F
    {DAYS[0]},SAVER,1000,S1
    {DAYS[5]},SAVER,-400,S2
    {DAYS[0]},DAYTRADER,50000,D
    {DAYS[0]},HOLDS,90000,H
    {DAYS[1]},SIBLING,70,B
    {DAYS[1]},OVERDRAWN,-5,O1
    {DAYS[3]},OVERDRAWN,5,O2"""
FILLS = f"""{TRADES}
    {DAYS[1]},1,DAYTRADER,rb2510,buy,open,3500,2
    {DAYS[1]},2,DAYTRADER,rb2510,sell,close_today,3510,2
    {DAYS[0]},3,HOLDS,rb2510,sell,open,3500,1
    {DAYS[4]},4,HOLDS,rb2510,buy,close,3490,1"""
QUOTA = f"""trading_day,action,holder,contract,side,purpose,period,lots
    {DAYS[2]},approve,HEDGER,rb2510,long,hedge,general,100"""
# One lot of copper, which the ledger does not clear. Its margin stands until the next statement.
STATEMENT = """
    交易结算单(盯市)
    客户号：COPPER    客户名称：虚构客户
    日期：20250304
    资金状况
    期初结存：50000.00    期末结存：50500.00
    出 入 金：0.00    客户权益：50500.00
    平仓盈亏：0.00    保证金占用：37550.00
    持仓盯市盈亏：500.00    可用资金：12950.00
    手 续 费：0.00    应追加资金：0.00
    持仓汇总
    |合约|买持|买均价|卖持|卖均价|昨结算|今结算|持仓盯市盈亏|保证金占用|投/保|
    |cu2505|1|75000.000|0|0.000|75000.000|75100.000|500.00|37550.00|投|
    |共 1条|1||0||||500.00|37550.00||"""


def the_story(desk):
    """Made up. Each correction reaches days that were quiet."""
    statement = desk.file(STATEMENT, "copper.txt")
    desk.record(ACCOUNTS, CASH, FILLS, QUOTA, statement, flat_prices(DAYS[0], DAYS[-1], rb2510=3500))
    desk.settle(DAYS[3])
    desk.record("account,type,member\nNEWCOMER,company,FIRM")
    desk.settle(DAYS[-1])
    desk.ledger.reconcile(desk.file(desk.ledger.statement("SAVER", as_of=DAYS[3]).decode()), record=True)
    return [
        json_rows(desk.correct(table).changes)
        for table in (
            f"trading_day,account,amount,ref\n{DAYS[0]},SAVER,1200,S1",
            f"trading_day,account,amount,ref\n{DAYS[2]},IDLE,30,late",
            f"{TRADES}\n{DAYS[5]},5,DAYTRADER,rb2510,buy,open,3480,1",
            f"{TRADES},cancel\n{DAYS[5]},5,DAYTRADER,rb2510,buy,open,3480,1,yes",
            "account,type,member\nFORGOTTEN,company,FIRM",
        )
    ]


@contextmanager
def every_day_recorded():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clearing, "_woken_by_rules", lambda market, register, *_: set(register))
        patch.setattr(clearing, "is_quiet", lambda *_: False)
        yield


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """The same story twice: as it is recorded, and with an event for every account and day."""
    with (
        freeze_time("2025-03-13"),
        Desk(tmp_path_factory.mktemp("a")) as sparse,
        Desk(tmp_path_factory.mktemp("b")) as full,
    ):
        sparse.changes = the_story(sparse)
        with every_day_recorded():
            full.changes = the_story(full)
    return sparse, full


def without(rows, *columns):
    return [{name: value for name, value in row.items() if name not in columns} for row in rows]


def settlements(desk, account, **known):
    rows = desk.show("events", account=account, **known)
    return [row["trading_day"] for row in rows if row["type"] == "DaySettled"]


def test_only_the_days_on_which_an_account_moves_are_recorded(twins):
    sparse, full = twins
    settled = {"known_at": 11}
    assert settlements(full, "IDLE", **settled) == DAYS
    assert {name: settlements(sparse, name, **settled) for name in NAMES[1:]} == {
        "IDLE": [],
        "SAVER": [DAYS[0], DAYS[5]],
        "DAYTRADER": DAYS[:2],
        "HOLDS": DAYS[:5],
        "SIBLING": [DAYS[1]],
        "OVERDRAWN": DAYS[1:5],
        "HEDGER": [],
        "COPPER": [DAYS[1]],
    }


def test_a_quiet_day_shows_the_last_balance(twins):
    rows = twins[0].show("margin", DAYS[-1], from_day=DAYS[3], account="SAVER")
    assert [(row["opening_balance"], row["cash"], row["equity"]) for row in rows] == [
        *[("1200.00", "0.00", "1200.00")] * 2,
        ("1200.00", "-400.00", "800.00"),
        *[("800.00", "0.00", "800.00")] * 2,
    ]


def test_other_products_margin_stands_on_a_quiet_day(twins):
    row = twins[0].one("margin", DAYS[-1], account="COPPER")
    assert (row["equity"], row["other_margin"], row["available"]) == ("50500.00", "37550.00", "12950.00")


@pytest.mark.parametrize("view", sorted(VIEWS.keys() - {"events", "batches"}))
def test_every_view_is_the_same_at_every_batch(twins, view):
    for batch in (5, 11, 13, 15, None) if view in ("margin", "members") else (None,):
        sparse, full = (each.show(view, from_day=DAYS[0], known_at=batch) for each in twins)
        assert sparse == full


def test_corrections_report_the_same_changes(twins):
    sparse, full = ([sorted(map(str, rows)) for rows in each.changes] for each in twins)
    assert sparse == full
    for day in (DAYS[2], DAYS[6]):
        sparse, full = (json_rows(each.ledger.diff(between=(2, 17), as_of=day)) for each in twins)
        assert sparse == full


@pytest.mark.parametrize("account", ["IDLE", "SAVER", "DAYTRADER", "HEDGER", "COPPER"])
def test_statements_explanations_and_histories_answer_for_a_quiet_day(twins, account):
    for day in (DAYS[1], DAYS[4], DAYS[-1]):
        said = [each.ledger.statement(account, as_of=day).decode().splitlines() for each in twins]
        assert [a for a, b in zip(*said, strict=True) if a != b and "seal" not in a.lower()] == []
        sparse, full = (json_rows(each.ledger.explain(account, as_of=day)) for each in twins)
        assert without(sparse, "events") == without(full, "events")
        assert all(row["events"] for row in sparse if row["item"] == "total")
        sparse, full = (each.ledger.history("account", account, as_of=day).state for each in twins)
        assert sparse == full


def test_a_quiet_day_says_where_its_balance_comes_from(twins):
    ledger = twins[0].ledger
    for answer in (ledger.explain("SIBLING"), ledger.history("account", "SIBLING")):
        assert f"{DAYS[-1]} has no event: the balance of {DAYS[1]} stands" in " ".join(answer.notes)
    assert "has not yet moved" in " ".join(ledger.explain("HEDGER").notes)


@pytest.mark.parametrize("first", [DAYS[0], DAYS[3]])
def test_a_pack_has_the_same_figures_and_verifies(twins, first, tmp_path):
    tables = []
    for n, desk in enumerate(twins):
        path = tmp_path / f"{n}.zip"
        desk.ledger.inquiry(*NAMES[1:], from_day=first, to_day=DAYS[-1], output=path, known_at=17)
        assert desk.run("verify", path).status == 0
        book = load_workbook(io.BytesIO(zipfile.ZipFile(path).read("tables.xlsx")))
        kept = (
            "Daily funds",
            "Periods in breach",
            "Peak positions",
            "Quotas",
            "Corrections",
            "Who corrected",
        )
        sheets = [each for each in book if each.title.endswith(kept)]
        tables.append({each.title: sorted(str(row[:-1]) for row in each.values) for each in sheets})
    assert len(tables[0]) == 6
    assert tables[0] == tables[1]


def test_both_ledgers_verify_and_neither_is_outdated(twins):
    for desk in twins:
        findings = desk.ledger.verify()
        assert (findings, len(findings.notes)) == ([], 1)
        assert desk.ledger.restate(reason="nothing to take up", dry_run=True).results == 0


def test_a_day_reads_nothing_of_the_accounts_that_stay_dormant(any_desk, monkeypatch):
    crowd = [f"D{n}" for n in range(30)]
    any_desk.record(
        "\n".join(["account,type,member", *(f"{name},company,FIRM" for name in crowd)]),
        "\n".join(["trading_day,account,amount", *(f"{DAYS[0]},{name},9000" for name in crowd)]),
        flat_prices(DAYS[0], DAYS[2], rb2510=3500),
    )
    any_desk.settle(DAYS[1])
    read, event = set(), Entry.event.fget
    with monkeypatch.context() as patch:
        patch.setattr(Entry, "event", property(lambda entry: read.add(entry.subject) or event(entry)))
        patch.setattr(StoredRegister, "__iter__", lambda _: pytest.fail("the whole register was read"))
        any_desk.record(f"{TRADES}\n{DAYS[2]},1,D7,rb2510,buy,open,3490,1", settle=DAYS[2])
    assert read.intersection(crowd) == {"D7"}
    assert any_desk.one("members")["accounts"] == 30
    equities = {row["account"]: row["equity"] for row in any_desk.show("margin")}
    # Ten yuan a tonne on ten tonnes, less a fee of 1/10,000 of 34,900.
    assert equities == dict.fromkeys(crowd, "9000.00") | {"D7": "9096.51"}


def test_verify_catches_a_quiet_day_that_was_written_out_wrongly(desk, monkeypatch):
    desk.record(ACCOUNTS, CASH, flat_prices(DAYS[0], DAYS[1], rb2510=3500))
    desk.settle(DAYS[1])
    differences = QuietDays.differences

    def forging(*given):
        stood, found = differences(*given)
        return [each.model_copy(update={"equity_fen": 7}) for each in stood], found

    with monkeypatch.context() as patch:
        patch.setattr(QuietDays, "differences", forging)
        desk.correct(f"trading_day,account,amount,ref\n{DAYS[0]},SAVER,1200,S1")
    (finding,) = desk.ledger.verify()
    assert (finding["batch"], "equity (0.07, not 1,000.00)" in finding["detail"]) == (5, True)


def test_a_pack_that_drops_a_day_with_lots_does_not_pass_it_off_as_quiet(twins):
    with twins[0].ledger._book() as book:
        asked = Question(
            Selection(accounts=frozenset(NAMES[1:])), *map(date.fromisoformat, (DAYS[0], DAYS[2]))
        )
        contents, _ = gather(book, asked, None)
    kept = [
        each for each in contents.proved if (each.event.subject, each.event.trading_day) != ("HOLDS", DAYS[2])
    ]
    assert list(gaps(contents)) == []
    assert [detail for _, detail in gaps(replace(contents, proved=kept))] == [
        f"an event of HOLDS on {DAYS[2]} is neither in the pack nor listed as withheld"
    ]


@pytest.mark.parametrize("path", ["/", "/accounts", "/account", "/account/statement", "/changes"])
def test_the_console_shows_the_same_figures(twins, path):
    shown = []
    for desk in twins:
        with client_of(desk) as client:
            page = client.get(path, params={"account": "SAVER", "as_of": DAYS[3]})
        shown.append((page.status_code, re.findall(r"-?[0-9,]+\.[0-9]{2}\b", text_of(page.text))))
    assert shown[0] == shown[1]
    assert (shown[0][0], "1,200.00" in shown[0][1] or path == "/") == (200, True)
