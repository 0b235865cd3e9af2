"""The pages of statements, templates and recorded inputs."""

import io
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from steelclear.formats.layouts.catalogue import TYPED_KINDS
from tests.desk import TRADES
from tests.web.pages import client_of, links, rows, text_of

CALLED = "/statements?as_of=2025-08-05"


def test_every_accounts_statement_comes_in_a_zip(client, books):
    answer = client.get(
        "/statements?download=statements.files&from_day=2025-08-04&method=trade_for_trade&account="
    )
    assert (
        'filename="statements-from-2025-08-04-2025-08-06-batch6.zip"' in answer.headers["content-disposition"]
    )
    with ZipFile(io.BytesIO(answer.content)) as archive:
        names = [name.partition("~")[0] for name in archive.namelist()]
        assert names == ["_script_", "_1_1", "RICH.txt", "RICH2.txt", "THIN.txt"]
        assert archive.read("THIN.txt") == books.ledger.statement(
            "THIN", from_day="2025-08-04", method="trade_for_trade"
        )


def test_one_page_holds_them_all_and_users_text_stays_text(client):
    page = client.get(f"{CALLED}&download=statements.html").text
    assert (page.count("<article"), page.count("CORRECTED"), "<script" in page, "<img" in page) == (
        5,
        3,
        False,
        False,
    )
    one = client.get(f"{CALLED}&download=statements.files&account=<script>&format=json")
    assert one.json()[0]["account"] == "<script>"
    assert "script" not in one.headers["content-disposition"]


def test_call_notices_follow_both_clocks(client):
    assert [row["Account"] for row in rows(client.get(CALLED), "calls")] == ["THIN"]
    assert "pay in 1,650.00 yuan" in client.get(f"{CALLED}&download=call-notices.html").text
    assert "pay in 700.00 yuan" in client.get(f"{CALLED}&known_at=5&download=call-notices.html").text


@pytest.mark.parametrize(
    ("url", "status"),
    [
        ("/statements?download=call-notices.html", 404),
        (f"{CALLED}&download=call-notices.files&format=xlsx", 400),
        ("/statements?download=statements.files&account=NOBODY", 404),
        ("/statements?download=statements.exe", 400),
        ("/statements?download=statements.html&from_day=2025-09-01", 400),
        ("/templates?download=a%0d%0ab.xlsx", 404),
        ("/inputs?from_day=2025-08-06&to_day=2025-08-04", 400),
        ("/inputs?to_day=soon", 400),
    ],
)
def test_what_cannot_be_given_is_refused(client, url, status):
    assert client.get(url).status_code == status


def test_templates_and_inputs_need_no_settled_day(desk):
    desk.ledger.init()
    with client_of(desk) as client:
        offered = [link for link in links(client.get("/templates").text) if "download=" in link]
        assert len(offered) == len(TYPED_KINDS)
        assert load_workbook(io.BytesIO(client.get(offered[0]).content)).worksheets[0]["C1"].value == "金额*"
        assert "Nothing is recorded for these days." in text_of(client.get("/inputs").text)
        desk.record(
            "account,type\nA,company",
            "trading_day,account,amount\n2025-08-04,A,5\n2025-08-05,A,6\n2025-08-06,A,7",
            f"{TRADES}\n2025-08-06,1,A,rb2510,buy,open,3000,1",
            "from_day,fee_per_lot\n2026-01-05,2",
        )

        def cash(query=""):
            return [row["Amount"] for row in rows(client.get(f"/inputs?{query}"), "cash")]

        assert cash() == ["5.00", "6.00", "7.00"]
        assert [len(rows(client.get("/inputs"), name)) for name in ("fills", "terms")] == [1, 1]
        desk.settle("2025-08-05")
        assert cash() == ["6.00", "7.00"]
        assert cash("as_of=2025-08-04") == ["5.00"]
        assert cash("from_day=2025-08-06&to_day=2025-08-06") == cash("as_of=2025-08-06") == ["7.00"]
        assert "2025-08-06,A,7.00" in client.get("/inputs?download=cash.csv").text
