"""Uploads, forms and reconciliation, in the console and the API."""

import threading

import pytest

from steelclear.web.work import jobs, today
from tests.desk import TRADES
from tests.web.pages import rows, text_of
from tests.web.staffed import CASH, DAY, NEXT, Person, field_of, settled

HOSTILE = "<img src=x>{0}"


@pytest.fixture
def clerk(office):
    return Person(office, "cleo")


def imports(office):
    return [row for row in office.desk.show("batches") if row["operator"] == "cleo"]


def test_a_preview_gives_totals_and_records_once_however_often_it_is_confirmed(office, clerk):
    page = clerk.upload(f"trading_day,account,amount\n{NEXT},A,500\n{NEXT},A,-120.5")
    (file,) = rows(page, "files")
    assert [file[name] for name in ("File", "Kind", "Deposits", "Withdrawals")] == [
        "a.csv",
        "Cash",
        "500.00",
        "120.50",
    ]
    assert imports(office) == []
    assert ["Recorded, in batch" in clerk.press(page, "record").text for _ in range(2)] == [True, True]
    assert len(imports(office)) == 1


def test_errors_are_listed_by_row_under_the_files_own_name(office, clerk):
    table = f"trading_day,account,amount\n{NEXT},A,x\n{NEXT},A,5\n{NEXT},A,1.005"
    page = clerk.upload(table, name="..\\..\\银行/流水.csv")
    assert [(row["File"], row["Line"]) for row in rows(page, "problems")] == [
        ("流水.csv", "2"),
        ("流水.csv", "4"),
    ]
    answer = office.api("cleo", "/imports", table)
    assert (answer.status_code, [(each["file"], each["line"]) for each in answer.json()["problems"]]) == (
        422,
        [("0.csv", 2), ("0.csv", 4)],
    )
    assert "steelclear-" not in page.text + answer.text


def test_an_answer_about_a_column_is_remembered_for_that_layout_alone(office, clerk):
    def fills(trade_id, more=""):
        return f"{TRADES},biz{more}\n{NEXT},{trade_id},A,rb2510,buy,open,3500,1,hedge{more}"

    page = clerk.press(clerk.upload(fills(2)), "answer", **{"answer:biz": "purpose"})
    clerk.press(page, "record")
    again = Person(office, "abe").upload(fills(3))
    assert "is read as Purpose" in text_of(again.text)
    assert 'name="answer:biz"' in clerk.upload(fills(4, ",desk")).text
    assert 'name="answer:biz"' in clerk.press(clerk.upload(fills(5)), "forget").text
    assert office.desk.one("fills", NEXT)["purpose"] == "hedge"


def test_a_correction_shows_before_and_after_and_asks_for_its_reason(office, clerk):
    page = clerk.upload(CASH(DAY, 100001, "first"))
    assert [(row["Before"], row["After"]) for row in rows(page, "inputs")] == [("100,000.00", "100,001.00")]
    assert clerk.press(page, "record").status_code == 400
    office.desk.correct(CASH(DAY, 5, "meanwhile"))
    stale = clerk.press(page, "record", reason="keyed wrongly")
    assert "Look at it again" in stale.text
    clerk.press(clerk.press(stale, "again"), "record", reason="keyed wrongly")
    assert (office.equity(), imports(office)[0]["reason"]) == ("100002.50", "keyed wrongly")


def test_two_equal_deposits_by_form_are_two_and_one_form_sent_twice_is_one(office, clerk):
    refs = [field_of(clerk.browser.get("/enter"), "own_ref") for _ in range(2)]
    for ref in (*refs, refs[0]):
        page = clerk.send(
            "/enter",
            kind="cash",
            own_ref=ref,
            trading_day=NEXT,
            account="A",
            movement="withdrawal",
            amount="50",
        )
        clerk.press(page, "record")
    office.desk.settle(NEXT)
    assert office.desk.one("margin")["cash"] == "-100.00"


@pytest.mark.parametrize(
    ("fields", "view", "column", "value"),
    [
        ({"kind": "account", "account": "A", "type": "company", "name": "=1+1"}, "accounts", "name", "=1+1"),
        (
            {"kind": "price", "trading_day": DAY, "contract": "rb2510", "settlement": "3510"},
            "margin",
            "position_pnl",
            "100.00",
        ),
        (
            {"kind": "rate", "from_day": DAY, "product": "rb", "margin_rate": "9%"},
            "margin",
            "margin",
            "3150.00",
        ),
    ],
)
def test_a_form_records_what_its_table_would(office, clerk, fields, view, column, value):
    clerk.press(clerk.send("/enter", **fields), "record", reason="by hand")
    assert office.desk.one(view)[column] == value


@pytest.mark.parametrize(
    ("changes", "left"),
    [({"lots": "2"}, [("buy", 2)]), ({"side": "sell"}, [("sell", 1)]), ({"step": "cancel"}, [])],
)
def test_a_fill_is_amended_or_cancelled_and_never_doubled(office, clerk, changes, left):
    page = clerk.browser.get(
        "/enter", params={"kind": "fill", "day": DAY, "account": "A", "trade_id": 1, "side": "buy"}
    )
    own = ("trading_day", "account", "trade_id", "contract")
    names = (*own, "price", "lots", *(f"was_{name}" for name in (*own, "side")))
    fields = {name: field_of(page, name) for name in names} | {"side": "buy", "offset": "open", **changes}
    clerk.press(clerk.send("/enter", kind="fill", **fields), "record", reason="by hand")
    assert [(row["side"], row["lots"]) for row in office.desk.show("fills", DAY)] == left


def test_implied_rates_are_accepted_as_terms_and_the_clean_run_is_listed(office, clerk):
    compared = clerk.upload(f"{TRADES},fee\n{DAY},1,A,rb2510,buy,open,3500,1,7", purpose="reconcile")
    compared = clerk.press(compared, "record")
    assert [row["kind"] for row in office.desk.show("breaks")] == ["fees"]
    clerk.press(clerk.press(compared, "terms"), "record", reason="the broker's rate")
    again = clerk.press(compared, "again")
    assert "No breaks." in clerk.press(again, "record").text
    assert {row["Status"] for row in rows(clerk.browser.get("/reconciliation"), "reconciled")} == {"Clean"}


def test_the_api_reconciles_and_closes_and_reopens_a_break(office, clerk):
    table = CASH(DAY, 100001, "first")
    assert (
        len(office.api("cleo", "/reconciliations", table).json()["breaks"]),
        office.desk.show("breaks"),
    ) == (1, [])
    (found,) = office.api("cleo", "/reconciliations", table, record="true").json()["breaks"]
    assert (
        office.api("cleo", f"/breaks/{found['break']}/close", json={"note": "the bank's"}).status_code == 200
    )
    assert office.desk.one("closed_breaks")["operator"] == "cleo"
    clerk.send("/break", number=found["break"], note="not so", step="reopen")
    assert len(office.desk.show("breaks")) == 1


def test_the_api_refuses_a_field_that_it_does_not_know_and_a_day_that_cannot_settle(office):
    assert office.api("cleo", "/imports", CASH(NEXT, 1, "r"), dryrun="true").status_code == 400
    assert office.api("cleo", "/imports", CASH(NEXT, 1, "r"), dry_run="true").json()["batch"] is None
    assert imports(office) == []
    answer = office.api("cleo", "/settlements", json={"through": "2025-03-05"})
    assert (answer.status_code, "no settlement price" in answer.json()["detail"]) == (422, True)


def test_long_work_shows_its_progress_and_goes_on_without_its_page(office, clerk, monkeypatch):
    go, settle = threading.Event(), today.settle

    def slowly(writer, through, progress):
        progress(1, 4)
        go.wait(60)
        return settle(writer, through, progress)

    monkeypatch.setattr(today, "settle", slowly)
    monkeypatch.setattr(jobs, "_SECONDS_WAITED", 0.1)
    form = {"form_token": clerk.form_token, "through": NEXT}
    first, second = (clerk.browser.post("/settle", data=form) for _ in range(2))
    assert first.url == second.url
    assert '<progress value="1" max="4">' in second.text
    later = Person(office, "cleo").browser
    assert "it is still running" in later.get("/today").text
    assert Person(office, "abe").browser.get(str(first.url)).status_code == 404
    go.set()
    assert "Settled 1 trading day(s)" in settled(later, later.get(str(first.url))).text


def test_users_text_stays_text_on_every_work_page(office):
    office.desk.ledger.policy(approvals=True)
    approver = Person(office, "abe")
    pages = [
        approver.send(
            "/users", name=HOSTILE, role="clerk", password="a made-up password", again="a made-up password"
        )
    ]
    clerk = Person(office, HOSTILE)
    pages.append(
        clerk.upload(f"{TRADES},{HOSTILE}\n{NEXT},2,A,rb2510,buy,open,3500,1,hedge", name=f"{HOSTILE}.csv")
    )
    pages.append(clerk.send("/enter", kind="cash", account=HOSTILE, amount=HOSTILE, ref=HOSTILE))
    pages.append(clerk.upload(CASH(DAY, 1, HOSTILE)))
    clerk.press(pages[-1], "record", reason=HOSTILE)
    pages += [approver.browser.get(path) for path in ("/today", "/proposal?number=1", "/proposals", "/log")]
    pages += [approver.send("/proposal", number=1, reason=HOSTILE), clerk.browser.get("/today?lang=zh")]
    assert [("&lt;img src=x&gt;{0}" in page.text, "<img src=x" in page.text) for page in pages] == [
        (True, False)
    ] * 10
