"""Statements for all and for a period, the firm's name, the mark of a correction, and call notices.

All data are made up. A pays in 20,000 on Monday and buys 10 lots of rb2510 (10 t each) at 3,000. It sells 4
at 2,950 on Wednesday. Margin is 5%, and a fill costs 1 a lot.
"""

import csv
import io
import json
import shutil
from decimal import Decimal
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from steelclear import BadInput, NotFound, Refused
from tests.desk import TRADES, Desk

MON, TUE, WED, THU = (f"2025-08-0{n}" for n in (4, 5, 6, 7))
METHODS, FORMATS = ("mark_to_market", "trade_for_trade"), ("text", "html", "xlsx", "json", "csv")
FLOWS = ("cash", "close_pnl", "position_pnl", "delivery_pnl", "delivery", "fees")
DATED = ("transfers", "fills", "closed_lots", "payments")
FIRM, ODD = "示例<b>期货有限公司", "../b"
REFERENCE = (
    f"account,type,member\nA,company,M\n{ODD},person,",
    "from_day,fee_per_lot\n2025-01-01,1",
)


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    with Desk(tmp_path_factory.mktemp("week")) as desk:
        desk.record(
            *REFERENCE,
            f"trading_day,account,amount\n{MON},A,20000\n{MON},{ODD},5\n{THU},A,3000",
            f"{TRADES}\n{MON},1,A,rb2510,buy,open,3000,10",
            f"{TRADES},time\n{WED},2,A,rb2510,sell,close,2950,4,10:00:00",
            "trading_day,contract,settlement\n"
            + "\n".join(f"{d},rb2510,{p}" for d, p in ((MON, 3000), (TUE, 2940), (WED, 2850), (THU, 2900))),
        )
        desk.settle(THU)
        desk.ledger.firm(FIRM)
    with desk:
        yield desk


@pytest.fixture
def copy(week, desk):
    week.ledger.close()
    shutil.copy(week.db, desk.db)
    return desk


def lines(desk, account="A", **options):
    return json.loads(desk.ledger.statement(account, format="json", **options))


def words(content, format):
    if format != "xlsx":
        return content.decode()
    return " ".join(
        str(cell) for row in load_workbook(io.BytesIO(content)).worksheets[0].values for cell in row
    )


def assert_adds_up(funds):
    gains = sum(Decimal(funds.get(line) or 0) for line in ("opening_balance", "brought_in", *FLOWS[:-1]))
    assert gains - Decimal(funds["fees"]) == Decimal(funds["closing_balance"])


@pytest.mark.parametrize(
    ("method", "closed", "held", "closing"),
    [("mark_to_market", "400.00", "-8400.00", "14986.00"), ("trade_for_trade", "-2000.00", None, "20986.00")],
)
def test_a_period_opens_on_its_first_day_and_closes_on_its_last(week, method, closed, held, closing):
    funds, *rows = lines(week, from_day=TUE, method=method)
    named = ("opening_balance", "cash", "close_pnl", "position_pnl", "fees", "closing_balance", "equity")
    assert [funds[each] for each in named] == [
        "19990.00",
        "3000.00",
        closed,
        held,
        "4.00",
        closing,
        "14986.00",
    ]
    assert (funds["from_day"], funds["trading_day"]) == (TUE, THU)
    assert [(row["section"], row["trading_day"]) for row in rows] == [
        *(("transfers", THU), ("fills", WED), ("closed_lots", WED), ("open_lots", THU), ("positions", THU))
    ]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("ledger", ["week", "traded", "delivered"])
def test_a_period_ties_to_its_daily_statements(request, ledger, method):
    desk = request.getfixturevalue(ledger)
    margin = desk.show("margin", from_day="2025-01-02")
    for account in sorted({row["account"] for row in margin})[:3]:
        days = [row["trading_day"] for row in margin if row["account"] == account]
        daily = [lines(desk, account, as_of=day, method=method) for day in days]
        funds, *rows = lines(desk, account, from_day="2025-01-02", method=method)
        assert funds["opening_balance"] == daily[0][0]["opening_balance"]
        for line in FLOWS:
            assert Decimal(funds.get(line) or 0) == sum(Decimal(day[0].get(line) or 0) for day in daily), line
        for line in ("closing_balance", "equity", "margin", "available", "margin_call"):
            assert funds[line] == daily[-1][0][line]
        assert_adds_up(funds)

        def given(rows, section):
            return [
                {k: v for k, v in row.items() if v and k != "from_day"}
                for row in rows
                if row["section"] == section
            ]

        for section in DATED:
            assert given(rows, section) == given([row for day in daily for row in day], section)


def test_lots_carried_in_part_way_are_a_line_of_their_own_trade_for_trade(copy):
    copy.correct(f"trading_day,account,contract,side,lots,open_price\n{TUE},{ODD},rb2510,long,1,2900")
    funds = lines(copy, ODD, from_day=MON, method="trade_for_trade")[0]
    assert funds["brought_in"] == "-400.00"
    assert_adds_up(funds)
    assert (
        "期间转入 Brought In" in copy.ledger.statement(ODD, from_day=MON, method="trade_for_trade").decode()
    )
    assert "brought_in" not in lines(copy, ODD, from_day=MON)[0]


def test_a_period_of_one_day_is_that_days_statement_and_a_backward_one_is_refused(week):
    assert week.ledger.statement("A", from_day="2025-08-02", as_of=MON) == week.ledger.statement(
        "A", as_of=MON
    )
    assert "after its end" in week.run("statement", "A", "--from", WED, "--as-of", TUE).err


@pytest.mark.parametrize("format", FORMATS)
def test_a_period_is_never_imported(week, desk, format):
    file = desk.folder / f"period.{format}"
    week.ledger.statement("A", from_day=MON, output=file)
    with pytest.raises(BadInput, match="covers several days: import the daily" if format == "text" else None):
        desk.record(file, open_accounts=True)


@pytest.mark.parametrize("format", FORMATS)
def test_the_firm_and_a_correction_show_in_every_format(copy, format):
    def said(account="A", **options):
        return words(copy.ledger.statement(account, format=format, **options), format)

    batch = copy.correct(f"trading_day,contract,settlement\n{WED},rb2510,2860").batch
    time = f"{copy.ledger.show('batches')[-1]['recorded_at']:%H:%M:%S}"
    assert (FIRM.replace("<b>", "&lt;b&gt;") if format == "html" else FIRM) in said()
    assert ("Other Co" in said(firm="Other Co"), "示例" in said(firm="Other Co") + said(firm="")) == (
        True,
        False,
    )
    assert [time in said(as_of=day) for day in (TUE, WED, THU)] == [False, True, True]
    assert time in said(from_day=MON)
    assert time not in said(ODD, as_of=WED) + said(as_of=WED, known_at=batch - 1)
    if format in ("json", "csv"):
        rows = json.loads(said()) if format == "json" else list(csv.DictReader(said().splitlines()))
        assert int(rows[0]["corrected_batch"]) == batch
    else:
        assert f"Batch {batch}, recorded" in said()
        assert f"changed days from {WED} to {THU}" in said(from_day=MON)


def test_a_change_that_no_statement_shows_is_not_marked(copy):
    # The exchange's fee, which the broker's terms replace.
    batch = copy.correct(f"from_day,product,until_day,fee_per_lot\n{MON},rb,{TUE},9").batch
    assert [
        row["subject"] for row in copy.show("events") if (row["batch"], row["type"]) == (batch, "DaySettled")
    ] == ["A"]
    assert b"CORRECTED" not in copy.ledger.statement("A", from_day=MON)


@pytest.mark.parametrize("firm", [FIRM, "交易结算单", "成交记录", "|共 1条|"])
@pytest.mark.parametrize("method", METHODS)
def test_headed_and_marked_statements_import_and_reconcile(copy, tmp_path, method, firm):
    copy.correct(f"trading_day,contract,settlement\n{TUE},rb2510,2930")
    files = [tmp_path / f"{day}.txt" for day in (MON, TUE, WED, THU)]
    for file in files:
        copy.ledger.statement(all=True, as_of=file.stem, method=method, firm=firm, output=file)
    assert "CORRECTED" in files[1].read_text()
    assert copy.ledger.reconcile(*files, complete=True) == []
    with Desk(tmp_path / "other") as other:
        other.record(*REFERENCE, *files)
        other.settle(THU)
        assert other.show("margin") == copy.show("margin")


def test_the_firm_is_in_the_log_like_any_other_fact(copy):
    first = copy.ledger.firm(FIRM).batch
    assert first == copy.show("batches")[-1]["batch"] == copy.ledger.firm(FIRM).batch
    assert copy.run("firm", "New Co", "--format", "json").rows[0]["batch"] == first + 1
    assert [lines(copy, known_at=n)[0]["firm"] for n in (first - 1, first, None)] == [None, FIRM, "New Co"]
    assert copy.ledger.verify() == copy.ledger.diff(between=(first - 1, first + 1)) == []
    copy.ledger.inquiry("A", from_day=MON, to_day=THU, output=copy.folder / "pack.zip")
    assert copy.ledger.verify(copy.folder / "pack.zip") == []
    for name in (" ", "a\x1b[2J", "长" * 101):
        with pytest.raises(Refused):
            copy.ledger.firm(name)


@pytest.mark.parametrize("options", [{}, {"from_day": TUE, "method": "trade_for_trade"}])
def test_all_go_into_a_folder_or_a_zip_under_safe_names(week, tmp_path, options):
    folder = tmp_path / "2025.08.07"
    listed = week.ledger.statement(all=True, output=folder, **options)
    week.ledger.statement(all=True, output=tmp_path / "all.zip", **options)
    alone = {row["file"]: week.ledger.statement(row["account"], **options) for row in listed}
    assert [name.partition("~")[0] for name in alone] == ["___b", "A.txt"]
    assert {file.name: file.read_bytes() for file in folder.iterdir()} == alone
    with ZipFile(tmp_path / "all.zip") as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == alone


def test_the_command_fills_a_folder_and_says_what_else_is_in_it(week, tmp_path):
    (tmp_path / "old.txt").write_text("kept")
    ran = week.run("statement", "--all", "--format", "xlsx", "--output", tmp_path)
    assert (ran.status, "for 2 accounts" in ran.out, "1 file from before" in ran.err) == (0, True, True)
    assert len(list(tmp_path.glob("*.xlsx"))) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("statement", "name one account"),
        ("statement A --all --output x", "name one account"),
        ("statement --all", "needs --output"),
        ("statement --all --output x.pdf", "cannot be written as .pdf"),
        ("statement --all --output x.xlsx", "cannot be written as .xlsx"),
        ("call-notice A --as-of 2025-08-05 --output x.csv", "cannot be written as .csv"),
        ("call-notice --all --output x.html", "nothing to print"),
        ("call-notice Z", "there is no account Z"),
    ],
)
def test_what_cannot_be_issued_is_refused(week, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    ran = week.run(*arguments.split())
    assert (ran.status, cause in ran.err, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize("format", ["text", "html"])
def test_a_call_notice_gives_the_amount_and_when_it_is_overdue(week, format):
    def notice(day):
        return week.ledger.call_notice("A", as_of=day, format=format).decode().replace(",", "")

    # Equity 13,990 against margin 14,700; then 8,986 against 8,550, so the shortfall has ended.
    for expected in (
        "追加保证金通知书",
        "期货有限公司",
        "pay in 710.00 yuan",
        "13990.00",
        "14700.00",
        f"day {WED} it",
    ):
        assert expected in notice(TUE)
    for day in (MON, WED):
        with pytest.raises(NotFound, match="has no margin call"):
            notice(day)


def test_an_overdue_call_says_since_when_and_only_called_accounts_get_one(copy):
    copy.correct(f"trading_day,contract,settlement\n{WED},rb2510,2800")
    ran = copy.run("call-notice", "--all", "--as-of", WED, "--output", copy.folder / "calls")
    (file,) = (copy.folder / "calls").iterdir()
    # Equity 5,986 against margin 8,400.
    for expected in ("pay in 2,414.00 yuan", f"issued on {TUE}, and is overdue", "CORRECTED"):
        assert expected in file.read_text()
    assert (ran.status, file.name) == (0, "A.txt")
    with pytest.raises(BadInput):
        copy.record(file)
