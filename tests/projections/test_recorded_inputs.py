"""The cash, prices, terms and notices views give back what was recorded. All data are made up."""

from pathlib import Path

import pytest

from steelclear import Refused
from steelclear.formats.layouts.catalogue import TYPED_KINDS
from tests.desk import Desk
from tests.golden.ledgers import stored
from tests.web.pages import client_of

VIEWS = ("cash", "prices", "terms", "notices")
MON, TUE, WED = "2025-03-03", "2025-03-04", "2025-03-05"
CASH = "trading_day,account,amount,ref"


def record(desk):
    desk.record(
        "account,type\n007,company\n=B,person",
        f"{CASH}\n{MON},007,100,\n{MON},007,100,\n{MON},=B,-5.25,0012\n{TUE},007,7,-x\n{WED},007,8,",
        f"trading_day,contract,settlement\n{MON},rb2510,3300\n{WED},rb2510,3320",
        f"trading_day,contract,settlement,volume,locked\n{MON},ss2510,13000,,\n{TUE},rb2510,3310,9,up",
        "from_day,account,product,margin_add,fee_rate\n2025-01-01,,,3%,\n2026-06-01,007,rb2610,,万分之0.1",
        "from_day,product,until_day,margin_rate,listed_only\n2026-06-06,rb,2026-06-10,9%,yes",
    )
    return desk


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    with Desk(tmp_path_factory.mktemp("inputs")) as desk:
        desk.ledger.init(published_rates=True)
        record(desk).settle(MON)
        yield desk


def amounts(desk, as_of=None, **options):
    return [row["amount"] for row in desk.show("cash", as_of, **options)]


def assert_nothing_new(desk, view, file, language="en"):
    assert desk.run("show", view, "--from", "2000-01-03", "--output", file, "--lang", language).status == 0
    imported, rows = desk.record(file), desk.show(view, from_day="2000-01-03")
    (read,) = imported.files
    assert (read["kind"], read["skipped"], imported.added_a_batch) == (view, len(rows), False)
    return imported


@pytest.mark.parametrize("view", VIEWS)
def test_a_view_has_its_tables_columns(office, view):
    more = {"standing", "source"} if view == "notices" else set()
    assert set(office.ledger.show(view).columns) == {each.name for each in TYPED_KINDS[view].columns} | more


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("view", VIEWS)
def test_a_saved_view_imports_as_nothing_new(office, tmp_path, view, suffix):
    assert office.show(view)
    assert_nothing_new(office, view, tmp_path / f"saved.{suffix}")


@pytest.mark.parametrize("view", VIEWS)
def test_so_does_one_in_chinese_with_every_column_read(office, tmp_path, view):
    notes = assert_nothing_new(office, view, tmp_path / "saved.csv", "zh").files.notes
    unused = [note.partition("columns not used: ")[2] for note in notes if "not used" in note]
    assert unused == (["'依据等级', '来源'"] if view == "notices" else [])


def test_so_does_one_whose_first_of_two_equal_deposits_was_cancelled(desk):
    record(desk).correct(f"trading_day,account,amount,cancel\n{MON},007,100,yes")
    assert amounts(desk, MON) == ["100.00", "-5.25"]
    assert_nothing_new(desk, "cash", desk.folder / "saved.csv")


def test_an_unknown_volume_is_told_from_no_trades(office, desk):
    found = [(row["contract"], row["volume"], row["nothing_traded"]) for row in office.show("prices")]
    assert found == [("rb2510", None, None), ("ss2510", 0, True)]
    with pytest.raises(Refused, match="nothing traded, but gives a volume"):
        desk.record(f"trading_day,contract,settlement,volume,nothing_traded\n{MON},rb2510,3300,5,yes")


def test_with_no_day_cash_is_the_last_settled_days_and_a_note_leads_on(office):
    assert amounts(office) == ["100.00", "100.00", "-5.25"]
    assert office.ledger.show("cash").notes == [
        f"2 more rows are dated after {MON}; --from {TUE} --as-of {WED} reaches them"
    ]
    assert office.ledger.show("cash", account="=B").notes == []
    assert amounts(office, WED, from_day=TUE) == amounts(office, from_day=TUE) == ["7.00", "8.00"]
    assert amounts(office, TUE) == ["7.00"]
    with pytest.raises(Refused, match="after its end"):
        amounts(office, TUE, from_day=WED)


def test_with_nothing_settled_everything_shows_and_each_batch_keeps_its_own(any_desk):
    before = record(any_desk).ledger.show("batches")[-1]["batch"]
    any_desk.correct(f"{CASH}\n{TUE},007,70,-x")
    assert amounts(any_desk) == ["100.00", "100.00", "-5.25", "70.00", "8.00"]
    assert amounts(any_desk, TUE, known_at=before) == ["7.00"]


def test_terms_dated_ahead_show_unless_a_day_is_given(office):
    found = [
        (row["from_day"], row["account"], row["product"], row["contract"]) for row in office.show("terms")
    ]
    assert found == [("2025-01-01", None, None, None), ("2026-06-01", "007", "rb", "rb2610")]
    then = office.ledger.show("terms", as_of=MON)
    assert (len(then), then.notes[0].startswith("1 more row is dated after")) == (1, True)


def test_a_published_notice_gives_its_standing_and_source(office):
    own = office.one("notices", "2026-06-06", from_day="2026-06-06")
    published = office.one("notices", "2023-10-09", from_day="2023-10-09", contract="rb2401")
    assert (own["standing"], own["source"], own["margin_rate"]) == (None, None, "0.09")
    assert (published["standing"], "shfe.com.cn" in published["source"]) == ("reported", True)


def test_the_api_gives_the_same_rows_and_note(office):
    with client_of(office) as client:
        answer = client.get("/api/v1/views/prices?contract=rb2510")
    assert answer.json() == office.show("prices", contract="rb2510") != []
    assert "2 more rows" in answer.headers["X-Notes"]


@pytest.mark.parametrize("view", VIEWS)
def test_a_ledger_of_release_1_shows_them_unmigrated(desk, view):
    stored("risk" if view == "notices" else "clearing", Path(desk.db))
    assert desk.show(view, from_day="2000-01-03")
    assert_nothing_new(desk, view, desk.folder / "saved.csv")
