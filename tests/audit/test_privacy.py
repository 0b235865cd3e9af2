"""A pack gives away no other client."""

import json
from hashlib import sha256

import pytest

from steelclear.store import seals
from tests.audit.packs import naming, pack, sheet
from tests.audit.stories import MON, TUE
from tests.desk import flat_prices
from tests.golden.ledgers import stored

OWN = "account,type,name\nOWN,company,"
OTHERS = """account,type,name
880012,company,华信钢贸有限公司
C-77,company,"Bright Star Steel Co., Ltd."
B2,person,
QX,person,
41,person,"""
CASH = "trading_day,account,amount,ref"
HINTS = (
    *("转華信鋼貿", "华 信·钢_贸", "bright-star_STEEL", "ＢｒｉｇｈｔＳｔａｒ Steel"),
    *("20258800127", "88-00-12", "c77", "TRFB2", "for qx", "ref41x", "41"),
)


def books(desk, *tables, name=""):
    desk.record(OWN + name)
    desk.record(OTHERS)
    desk.record(*tables, flat_prices(MON, TUE, rb2510=3300))
    desk.settle(TUE)


def test_a_name_is_found_however_it_is_written_and_the_amount_is_still_proved(desk):
    refs = (*HINTS, "invoice 4100", "货款")
    books(desk, "\n".join([CASH, *(f"{MON},OWN,{n},{ref}" for n, ref in enumerate(refs, 1))]))
    files = pack(desk, desk.folder, "OWN")
    rows = sheet(files, "Cash and payments")
    assert [row["amount"] for row in rows] == list(range(1, len(refs) + 1))
    assert [row["ref"] for row in rows if not row["ref"].startswith("[withheld")] == ["invoice 4100", "货款"]
    assert sheet(files, "Withheld events") == []


def test_a_withheld_reference_that_was_cancelled_is_shown_as_cancelled(desk):
    books(desk, f"{CASH}\n{MON},OWN,5,to B2\n{MON},OWN,6,to QX")
    desk.correct(f"{CASH},cancel\n{MON},OWN,5,to B2,yes")
    files = pack(desk, desk.folder, "OWN")
    assert ([row["amount"] for row in sheet(files, "Cash and payments")], naming(files, "to B2")) == ([6], [])


def test_the_accounts_own_name_is_screened(desk):
    books(desk, f"{CASH}\n{MON},OWN,5,", name="a subsidiary of Bright Star Steel")
    assert naming(pack(desk, desk.folder, "OWN"), "Bright") == []


def test_a_client_opened_after_the_pack_is_known_at_is_screened(desk):
    books(desk, f"{CASH}\n{MON},OWN,5,for Latecomer")
    known = desk.record("account,type,name\nL9,company,Latecomer").batch - 1
    assert naming(pack(desk, desk.folder, "OWN", known_at=known), "Latecomer") == []


def test_a_file_that_gave_the_pack_nothing_is_not_named(desk):
    resent = desk.file(f"{CASH}\n{MON},B2,9,", "old-zhang.csv")
    books(desk, resent)
    desk.correct(resent, desk.file(f"{CASH}\n{MON},OWN,5,", "own.csv"))
    files = pack(desk, desk.folder, "OWN")
    assert naming(files, "zhang", sha256(resent.read_bytes()).hexdigest()[:12]) == []
    assert "own.csv" in sheet(files, "Batches")[-1]["files"]


def test_no_hash_in_a_pack_confirms_even_a_right_guess(desk):
    shared = desk.file(f"{CASH}\n{MON},OWN,5,\n{MON},B2,100000,")
    books(desk, shared)
    files = pack(desk, desk.folder, "OWN")
    desk.ledger.export(desk.folder / "log.jsonl")
    _, *records = map(json.loads, (desk.folder / "log.jsonl").read_text(encoding="utf-8").splitlines())
    guesses = [sha256(shared.read_bytes()).hexdigest()[:12]]
    for each in records:
        if "secret" in each:
            guesses += [each["secret"], seals.Batch(*list(each.values())[:10]).details]
        elif each["subject"] == "B2":
            heading = seals.Heading(*(each[name] for name in seals.Heading._fields))
            guesses.append(seals.leaf(heading, each["slot"], each["state"].encode(), None).hex())
    assert len(guesses) > 10
    assert naming(files, *guesses) == []


def test_the_free_text_is_listed_or_all_left_out(desk):
    books(desk, desk.file(f"{CASH}\n{MON},OWN,5,old Zhang's", "monday.csv"), name="Own Works")
    desk.correct(f"{CASH}\n{MON},OWN,6,", reason="he rang")
    typed = "old Zhang", "monday.csv", "Own Works", "he rang"
    asked = "inquiry", "--account", "OWN", "--from", MON, "--to", TUE, "--output", desk.folder / "p.zip"
    listed = desk.run(*asked).err
    assert all(text in listed for text in typed)
    assert "free text" not in desk.run(*asked, "--withhold-text").err
    files = pack(desk, desk.folder, "OWN", withhold_text=True)
    assert naming(files, *typed) == []
    assert [row["equity"] for row in sheet(files, "Daily funds")] == [11, 11]


@pytest.mark.parametrize("withhold_text", [False, True])
def test_format_1_withholds_whole_events_and_warns_that_it_has_no_salt(desk, withhold_text):
    stored("undeliverable", desk.db)
    days = {"first": "2025-10-09", "last": "2025-10-20"}
    files = pack(desk, desk.folder, "MILL", **days, withhold_text=withhold_text)
    assert naming(files, "OTHER", "PERSON") == []
    assert bool(naming(files, "made-up")) != withhold_text
    assert "CashMoved/1" in {row["type"] for row in sheet(files, "Withheld events")}
    written = desk.ledger.inquiry("MILL", from_day=MON, to_day="2025-10-20", output=desk.folder / "p.zip")
    assert "no salt" in written.notes[0]
