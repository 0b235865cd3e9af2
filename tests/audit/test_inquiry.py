"""What a pack holds, and whom it leaves out."""

import io
import re

import pytest
from openpyxl import load_workbook

from tests.audit import stories
from tests.audit.packs import naming, pack, sheet
from tests.audit.stories import CASH, MON, PRICES, TUE, WED
from tests.desk import TRADES, Desk


def test_the_report_and_the_workbook_give_the_books_figures_in_both_languages(traded, tmp_path):
    files = pack(traded, tmp_path, "EAST1")
    report = files["report.html"].decode()
    assert [row["equity"] for row in sheet(files, "Daily funds")] == [501206.93, 505977.11]
    assert [row["fee"] for row in sheet(files, "Fills")] == [13.20, 19.87, 16.67, 9.87, 3.28]
    assert all(text in report for text in ("505,977.11", "客户权益", "equity", "东方钢贸", "涨停 up"))
    assert not re.search(r'<script|<link|<img|src=|url\(|href="[^#]', report)


def test_a_correction_is_shown_with_what_it_replaced_and_why(traded, tmp_path):
    files = pack(traded, tmp_path, "EAST1")
    fill = sheet(files, "Corrections")[0]
    assert (fill["batch"], "at 3310" in fill["before"], "at 3312" in fill["after"]) == (5, True, True)
    assert sheet(files, "Batches")[-1]["reason"] == "price keyed wrongly"


def test_a_pack_keeps_to_its_days_and_to_what_was_known(traded, tmp_path):
    files = pack(traded, tmp_path, "EAST1", last=MON, known_at=4)
    assert [(row["trading_day"], row["equity"]) for row in sheet(files, "Daily funds")] == [(MON, 501326.94)]
    assert sheet(files, "Corrections") == []


def test_a_pack_names_neither_another_client_nor_the_holders_other_account(traded, tmp_path):
    assert naming(pack(traded, tmp_path, "EAST1"), "WANG7", "王小明", "EAST2", "二部") == []
    assert naming(pack(traded, tmp_path, "WANG7"), "EAST", "东方") == []
    assert naming(pack(traded, tmp_path, "FIRM"), "EAST", "WANG7") == []


def test_margin_calls_and_a_members_reserve_are_in_the_pack(traded, tmp_path):
    files = pack(traded, tmp_path, "WANG7", "FIRM")
    assert [(row["account"], row["amount"]) for row in sheet(files, "Margin calls")] == [("WANG7", 3674)]
    assert [row["member"] for row in sheet(files, "Membership")] == ["FIRM", "FIRM"]


def test_a_delivery_is_shown_to_each_side_without_the_other(delivered, tmp_path):
    days = {"first": "2025-03-13", "last": "2025-03-20"}
    seller, buyer = (pack(delivered, tmp_path, name, **days) for name in ("MILL", "YARD"))
    assert naming(seller, "YARD", "pledge") == naming(buyer, "MILL") == []
    assert 961170 in [row["amount"] for row in sheet(seller, "Cash and payments")]
    assert -961170 in [row["amount"] for row in sheet(buyer, "Cash and payments")]
    assert {row["subject"] for row in sheet(seller, "Warrants and delivery")} >= {"W1", "W2", "W3", "W4"}
    withheld = [row["type"] for row in sheet(seller, "Withheld events")]
    assert sorted(withheld) == ["ExchangeRecorded/1", "StepRecorded/1", "TransferRecorded/1"]
    assert sheet(pack(delivered, tmp_path, "MILL", "YARD", **days), "Withheld events") == []


def test_the_words_of_a_batch_are_withheld_where_they_could_mean_someone_else(desk):
    stories.trading(desk)
    own = f"{CASH}\n{TUE},EAST1,1,R%d"
    desk.correct(own % 1, reason="其实是王小明的")
    desk.correct(desk.file(own % 2, "from_wang7.csv"), reason="late")
    desk.correct(own % 3, f"{CASH}\n{TUE},WANG7,1,", reason="old Wang rang")
    desk.correct(f"{PRICES}\n{TUE},rb2505,3286,,", reason="the exchange republished")
    files = pack(desk, desk.folder, "EAST1")
    assert [row["reason"] for row in sheet(files, "Batches")][-4:] == [
        "不予披露 withheld",
        "late",
        "不予披露 withheld",
        "the exchange republished",
    ]
    assert naming(files, "王小明", "wang", "Wang") == []


def test_an_event_whose_text_names_another_client_is_withheld_and_the_pack_says_so(desk):
    stories.trading(desk)
    desk.correct(f"{CASH}\n{MON},EAST1,-70,toWANG7", f"{TRADES}\n{TUE},x-WANG7,EAST1,rb2510,buy,open,3333,1")
    files = pack(desk, desk.folder, "EAST1")
    assert naming(files, "WANG7") == []
    withheld = {(row["trading_day"], row["type"]) for row in sheet(files, "Withheld events")}
    assert withheld == {(TUE, "FillsRecorded/1")}
    # A reference is withheld by itself, and the figures around it keep their proof.
    assert [row["trading_day"] for row in sheet(files, "Daily funds")] == [MON, TUE]
    assert [row["ref"][:9] for row in sheet(files, "Cash and payments") if row["amount"] == -70] == [
        "[withheld"
    ]
    # No fee may go to the wrong fill.
    assert {row["fee"] for row in sheet(files, "Fills") if row["trading_day"] == TUE} == {None}
    assert "1 event(s) are withheld" in desk.run("verify", desk.folder / "pack.zip").out


def test_numbers_and_words_that_only_look_like_other_accounts_withhold_nothing(desk):
    others = "\n".join(
        f"{name},company" for name in ("1", "03", "2025", "3300", "A", "A1", "buy", "RB", "SHORT", "BANK")
    )
    desk.record(
        f"account,type\nA10,company\n{others}",
        f"{CASH}\n{MON},A10,10,1\n{MON},A10,10,A10-2",
        f"{TRADES}\n{MON},3300,A10,rb2510,buy,open,3300,1",
        f"{PRICES}\n{MON},rb2510,3300,,",
    )
    desk.settle(MON)
    files = pack(desk, desk.folder, "A10")
    assert (len(sheet(files, "Breaches")), sheet(files, "Withheld events")) == (1, [])


def test_a_clerks_text_stays_text(desk):
    name = "=1+1<script>&_x0041_"
    desk.record(f"account,type,name\nA,company,{name}", f"{CASH}\n{MON},A,1,", reason="a\x1b\u2028\nb")
    files = pack(desk, desk.folder, "A")
    assert b"<script>" not in files["report.html"]
    cell = load_workbook(io.BytesIO(files["tables.xlsx"])).worksheets[0]["B2"]
    assert (cell.data_type, cell.value.replace("_x005F", "")) == ("s", name)


def test_a_pack_from_postgresql_is_the_same_pack(traded, tmp_path, postgres_url):
    traded.ledger.export(tmp_path / "log.jsonl")
    with Desk(tmp_path, postgres_url) as team:
        team.ledger.restore(tmp_path / "log.jsonl")
        assert pack(team, tmp_path, "EAST1") == pack(traded, tmp_path, "EAST1")


@pytest.mark.parametrize(
    ("account", "first", "cause"), [("NOBODY", MON, "no account NOBODY"), ("EAST1", WED, "after its end")]
)
def test_a_pack_that_cannot_be_made_is_refused(traded, tmp_path, account, first, cause):
    ran = traded.run(
        "inquiry", "--account", account, "--from", first, "--to", TUE, "--output", tmp_path / "p.zip"
    )
    assert (ran.status, list(tmp_path.iterdir())) == (2, [])
    assert cause in ran.err


def test_the_command_writes_the_pack_and_tells_a_script_its_seal(traded, tmp_path):
    asked = "inquiry", "--account", "EAST1", "EAST2", "--from", MON, "--to", WED
    ran = traded.run(*asked, "--output", tmp_path / "p.zip", "--format", "json")
    assert traded.ledger.verify(tmp_path / "p.zip", seal=ran.rows[0]["seal"]) == []
    assert f"the days after {TUE} are not settled" in ran.err
    assert "give --output" in traded.run(*asked).err


def test_a_pack_does_not_overwrite_a_file_of_another_kind(traded, desk):
    kept = desk.file("precious")
    assert (
        traded.run("inquiry", "--account", "EAST1", "--from", MON, "--to", TUE, "--output", kept).status == 2
    )
    assert kept.read_text() == "precious\n"
