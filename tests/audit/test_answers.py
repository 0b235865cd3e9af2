"""A regulator's letter, answered by one pack. The books are made up."""

import ast
import re
from hashlib import sha256

import pytest

from steelclear import NotFound, Refused
from steelclear.audit.inquiry.checking import verify_pack
from steelclear.messages import CHINESE, translation
from tests.audit import packs
from tests.audit.packs import sheet, zipped
from tests.desk import TRADES, Desk, flat_prices
from tests.golden.ledgers import stored
from tests.messages.extraction import PACKAGE
from tests.web.pages import text_of

FIRST, LAST = "2025-09-01", "2025-09-05"  # rb2510 is in the month before delivery, with a limit of 4,500


def the_letters_books(desk):
    desk.record(
        "account,type,holder\nEAST1,company,EASTCO\nEAST2,company,EASTCO\nWANG7,person,\nIDLE9,company,",
        f"""trading_day,account,amount
        {FIRST},EAST1,20000000
        {FIRST},EAST2,25000
        {FIRST},WANG7,90000
        2025-09-03,EAST1,-7000
        2025-09-04,EAST2,10000""",
        "from_day,fee_per_lot\n2025-01-01,1",
        f"""{TRADES},time
        {FIRST},1,EAST1,rb2510,buy,open,3000,5000,09:10:00
        {FIRST},2,EAST1,rb2510,sell,close_today,3000,600,14:00:00
        2025-09-02,3,EAST1,rb2510,buy,open,3000,300,09:10:00
        2025-09-02,4,EAST1,rb2510,sell,close,3000,10,10:00:00
        2025-09-02,4,EAST2,rb2510,buy,open,3000,10,10:00:00
        2025-09-04,5,EAST1,rb2510,sell,close,3000,700,09:10:00
        2025-09-02,6,EAST1,ss2512,buy,open,13000,1,09:30:00
        2025-09-02,7,WANG7,rb2510,sell,open,3000,1,09:30:00""",
        flat_prices(FIRST, LAST, rb2510=3000, ss2512=13000),
    )
    desk.settle(LAST)
    desk.correct(
        "trading_day,account,amount\n2025-09-02,EAST1,40\n2025-09-02,WANG7,5", reason="the bank advised late"
    )


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    with Desk(tmp_path_factory.mktemp("letter")) as desk:
        the_letters_books(desk)
        yield desk


def pack_of(desk, *accounts, first=FIRST, last=LAST, **options):
    return packs.pack(desk, desk.folder, *accounts, first=first, last=last, **options)


def answers_in(pack):
    """The English of the first page, by question."""
    page = pack["report.html"].decode().partition("</section>")[0].partition("<tbody>")[2]
    rows = (re.findall(r'<span lang="en">(.*?)</span>', row) for row in re.findall("<tr>.*?</tr>", page))
    return {question: text_of(" ".join(rest)) for question, *rest in rows}


def test_the_first_page_answers_the_letter(books):
    said = answers_in(pack_of(books, holder="EASTCO", contract="RB2510", disclose_operators=True))
    recomputed = " Recomputed from the events in this pack."
    assert (
        said["Trades"] == f"6 fill(s): 5,310 lots bought and 1,310 sold. Fees of 6,620.00 yuan.{recomputed}"
    )
    assert said["Payments"].startswith(
        "4 deposit(s) of 20,035,040.00 yuan in all, and 1 withdrawal(s) of 7,000.00."
    )
    assert said["Peak positions"] == (
        "EASTCO, rb2510 long: 4,700 lots at the close of 2025-09-02; 5,000 within a day; 4,000 at the "
        f"end.{recomputed}"
    )
    assert "2025-09-02 to 2025-09-03, 2 trading day(s); cured on 2025-09-04." in said["Over a limit"]
    assert said["Between its own accounts"] == f"1 trade(s) of 10 lots in all, on 1 day(s).{recomputed}"
    # 10 lots of 10 t at 3,000 need 10%, and the fee was 10.
    assert (
        "EAST2: 5,010.00 yuan called on 2025-09-02; met at the close of 2025-09-04." in said["Margin calls"]
    )
    assert "other contracts" in said["Margin calls"]
    assert "Reason: the bank advised late" in said["Corrections"]
    assert "other clients" in said["The largest holders"]


def test_each_figure_leads_to_its_table_and_the_chart_marks_the_days_over(books):
    report = pack_of(books, holder="EASTCO", contract="rb2510")["report.html"].decode()
    page = report.partition("</section>")[0]
    targets = {
        re.search(f'<h2 id="{to}">.*?"en">(.*?)<', report)[1] for to in re.findall(r'href="#(\w+)"', page)
    }
    assert targets == {
        *("Fills", "Cash and payments", "Peak positions", "Periods in breach", "Self-trades"),
        *("Margin calls", "Who corrected", "Batches", "Position and limit"),
    }
    over = re.findall(r'fill="#c2410c"><title>(.*?)<', page)
    assert over == ["2025-09-02: 4,700 / 4,500", "2025-09-03: 4,700 / 4,500"]


def test_an_altered_answer_fails(books):
    pack = pack_of(books, holder="EASTCO")
    altered = {name: content.replace(b"5,000 within", b"4,499 within") for name, content in pack.items()}
    assert [row["check"] for row in verify_pack(zipped(altered, books.folder / "altered.zip"))] == ["file"]


def test_a_contract_narrows_the_tables_and_alone_finds_its_accounts(books):
    pack = pack_of(books, contract="ss2512")
    assert [row["account"] for row in sheet(pack, "Accounts")] == ["EAST1"]
    for table in ("Fills", "Prices and rates"):
        assert {row["contract"] for row in sheet(pack, table)} == {"ss2512"}
    rebar = pack_of(books, contract="rb2510")
    assert [row["account"] for row in sheet(rebar, "Accounts")] == ["EAST1", "EAST2", "WANG7"]


def test_answers_that_rest_on_what_is_left_out_say_so(books):
    said = answers_in(pack_of(books, "EAST1", first="2025-09-03"))
    for question in ("Peak positions", "Over a limit", "Between its own accounts"):
        assert "The holder's other accounts are not in this pack." in said[question]
    assert "may have begun earlier" in said["Over a limit"]


def test_a_shared_corrections_reason_goes_out_only_when_asked_and_is_still_screened(any_desk):
    the_letters_books(any_desk)
    any_desk.correct(
        "trading_day,account,amount\n2025-09-03,EAST1,1\n2025-09-03,WANG7,-1", reason="it was wang7's"
    )

    def reasons(**options):
        return [
            row["reason"] for row in sheet(pack_of(any_desk, holder="EASTCO", **options), "Who corrected")
        ]

    withheld = "不予披露 withheld"
    assert reasons() == [withheld, withheld]
    assert reasons(disclose_operators=True) == ["the bank advised late", withheld]
    assert reasons(disclose_operators=True, withhold_text=True) == ["the bank advised late", withheld]


def test_an_inquiry_into_nobody_is_refused(books):
    for options, refusal, cause in (
        ({}, Refused, "at least one"),
        ({"holder": "NOBODY"}, NotFound, "no holder"),
        ({"contract": "rb2601"}, NotFound, "no account fits"),
    ):
        with pytest.raises(refusal, match=cause):
            pack_of(books, **options)


def test_who_made_a_pack_is_recorded_only_when_asked(any_desk):
    the_letters_books(any_desk)
    batches, path = len(any_desk.show("batches")), any_desk.folder / "made.zip"
    asked = "inquiry", "--holder", "EASTCO", "--from", FIRST, "--to", LAST, "--output", path
    assert (any_desk.run(*asked).status, len(any_desk.show("batches"))) == (0, batches)
    assert any_desk.run(*asked, "--record").status == 0
    assert any_desk.show("batches")[-1]["command"] == "inquiry --record"
    last = any_desk.ledger.show("events")[-1]
    assert (last["type"], last["subject"]) == ("PackMade", sha256(path.read_bytes()).hexdigest())
    assert any_desk.ledger.verify() == []


def test_every_sentence_of_a_pack_has_its_chinese():
    texts = (file.read_text(encoding="utf-8") for file in (PACKAGE / "audit/inquiry").glob("*.py"))
    calls = (node for text in texts for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Call))
    said = {call.args[0].value for call in calls if getattr(call.func, "id", "") == "pair"}
    assert "Peak positions" in said
    assert [each for each in said if not translation(CHINESE, each, "pack sentence")] == []


def test_a_correction_of_release_1_0_0_is_disclosed_too(desk):
    stored("clearing", desk.db)
    corrections = {row["reason"] for row in desk.show("batches") if "--correct" in row["command"]}
    asked = {"first": "2000-01-01", "last": "2030-01-01", "disclose_operators": True, "withhold_text": True}
    told = set()
    for account in desk.show("accounts"):
        told |= {row["reason"] for row in sheet(pack_of(desk, account["account"], **asked), "Who corrected")}
    assert told & corrections


def test_answers_that_need_a_settlement_say_where_they_stop(desk):
    the_letters_books(desk)
    desk.record(f"{TRADES}\n2025-09-08,30,EAST1,rb2510,buy,open,3000,3000")
    partly, not_at_all = (
        answers_in(pack_of(desk, holder="EASTCO", first=first, last="2025-09-08"))
        for first in (FIRST, "2025-09-08")
    )
    for question in ("Peak positions", "Over a limit", "Margin calls"):
        assert f"Only up to {LAST}, the last day settled" in partly[question]
        assert "Not known" in not_at_all[question]
    assert not_at_all["Trades"].startswith("1 fill(s): 3,000 lots bought")


@pytest.mark.parametrize("opened_before", [False, True])
def test_an_account_brought_into_settled_days_is_a_correction(desk, opened_before):
    the_letters_books(desk)
    tables = ["account,type\nLATE5,company", "trading_day,account,amount\n2025-09-02,LATE5,100"]
    if opened_before:
        desk.record(tables.pop(0))
    desk.correct(*tables, reason="missed {0} <b>")
    for first in (FIRST, LAST):
        pack = pack_of(desk, "LATE5", first=first)
        listed = desk.show("corrections", LAST, from_day=first, account="LATE5")
        assert (
            [row["batch"] for row in sheet(pack, "Who corrected")] == [row["batch"] for row in listed] != []
        )
        assert b"Reason: missed {0} &lt;b&gt;" in pack["report.html"]


def test_another_clients_correction_is_not_disclosed_for_moving_a_members_totals(desk):
    desk.record(
        "account,type,member\nFIRM,broker,\nWANG7,person,FIRM",
        f"trading_day,account,amount\n{FIRST},FIRM,3000000\n{FIRST},WANG7,90000",
        flat_prices(FIRST, LAST, rb2510=3000),
    )
    desk.settle(LAST)
    desk.correct(f"{TRADES}\n{FIRST},1,WANG7,rb2510,buy,open,3000,1", reason="the dentist rang late")
    pack = pack_of(desk, "FIRM", disclose_operators=True)
    assert sheet(pack, "Corrections")
    assert answers_in(pack)["Corrections"].startswith("None.")
    assert [name for name, content in pack.items() if b"dentist" in content] == []


def test_lots_that_expire_in_cash_are_counted_or_said_not_to_be(desk):
    desk.ledger.init(profile="sim2009")
    eve, last = "2009-08-14", "2009-08-17"
    desk.record(
        "account,type\nEAST1,company",
        f"trading_day,account,contract,side,lots,open_price\n{eve},EAST1,rb0908,long,100,3000",
        f"{TRADES},time\n{last},7,EAST1,rb0908,buy,open,3000,20,09:30:00",
        flat_prices(eve, last, rb0908=3000),
    )
    desk.settle(last)
    both, one = (answers_in(pack_of(desk, "EAST1", first=day, last=last)) for day in (eve, last))
    assert "120 within a day; 0 at the end. Recomputed" in both["Peak positions"]
    assert "expired in cash on the first day are not counted" in one["Peak positions"]


def test_lots_exchanged_for_physicals_leave_before_the_open(desk):
    first, day = "2025-03-12", "2025-03-13"
    desk.record(
        "account,type\nMILL,company\nYARD,company",
        f"""trading_day,account,contract,side,lots,open_price
        {first},MILL,rb2503,short,60,3250
        {first},YARD,rb2503,long,60,3250""",
        flat_prices(first, day, rb2503=3200),
        "from_day,product,site,storage_rate\n2025-03-01,rb,,0.15",
        f"""trading_day,action,warrant,account,product,kind,site,weight,contract,price
        {first},issue,W3,MILL,rb,warehouse,Dock,301,,
        {day},exchange,W3,YARD,,,,,rb2503,3190""",
        f"""{TRADES},time
        {day},1,YARD,rb2503,buy,open,3200,30,09:10:00
        {day},2,YARD,rb2503,sell,close,3200,30,09:20:00
        {day},3,YARD,rb2503,sell,close_today,3200,30,09:30:00""",
    )
    desk.settle(day)
    assert "60 within a day" in answers_in(pack_of(desk, "YARD", first=first, last=day))["Peak positions"]


def test_the_chart_leaves_room_for_days_with_no_position(desk):
    desk.record(
        "account,type\nEAST1,company",
        f"""{TRADES}
        {FIRST},1,EAST1,rb2510,buy,open,3000,1
        2025-09-02,2,EAST1,rb2510,sell,close,3000,1
        {LAST},3,EAST1,rb2510,buy,open,3000,1""",
        flat_prices(FIRST, LAST, rb2510=3000),
    )
    desk.settle(LAST)
    bars = re.findall(
        r'<rect x="(\d+)" y="\d+" width="(\d+)"', pack_of(desk, "EAST1")["report.html"].decode()
    )
    (first, width), (last, _) = (map(int, bar) for bar in bars)
    assert (last - first) // width == 4


def test_a_pack_that_cannot_be_recorded_is_not_left_to_be_sent(books, tmp_path):
    with Desk(tmp_path, f"sqlite:///{books.db}?mode=ro") as reader:
        path = tmp_path / "made.zip"
        asked = "inquiry", "--holder", "EASTCO", "--from", FIRST, "--to", LAST, "--output", path
        assert (reader.run(*asked, "--record").status, path.exists()) == (2, False)
        assert (reader.run(*asked).status, path.exists()) == (0, True)


def test_a_withheld_check_is_no_cure(desk):
    """The firm is short of reserve throughout. Its check of the 3rd names a client, who opened then."""
    desk.record(
        "account,type,member\nFIRM,broker,\nWANG7,company,FIRM",
        f"trading_day,account,amount\n{FIRST},FIRM,1000",
        f"{TRADES}\n2025-09-03,1,WANG7,rb2510,buy,open,3000,1",
        flat_prices(FIRST, LAST, rb2510=3000),
    )
    desk.settle(LAST)
    runs = sheet(pack_of(desk, "FIRM"), "Periods in breach")
    assert [row["cured_on"] for row in runs if "member_reserve" in row["kind"]] == ["不予披露 withheld", None]
