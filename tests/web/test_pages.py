"""What the pages show. The ledger's figures are worked out in conftest.py."""

import codecs
import csv
import io
import re

import openpyxl
import pytest

from tests.desk import TRADES, flat_prices
from tests.web.pages import EVERY_PAGE, client_of, figures, links, rows, section, text_of

RESTATED = "as_of=2025-08-05"


@pytest.mark.parametrize("language", ["en", "zh"])
def test_every_page_has_both_clocks_and_no_outside_asset(client, language):
    for url in EVERY_PAGE:
        answer = client.get(f"{url}&{RESTATED}&known_at=5&lang={language}")
        assert answer.status_code == 200, url
        assert '<input id="as_of" name="as_of" type="date" value="2025-08-05"' in answer.text
        assert '<input id="known_at" name="known_at" value="5"' in answer.text
        assert ("交易日" if language == "zh" else "As of") in answer.text
        assert all(re.match("/(?!/)", link) for link in links(answer.text))
        assert "<script" not in answer.text
        assert "default-src 'none'" in answer.headers["content-security-policy"]


def test_a_link_names_both_clocks_even_when_the_address_did_not(client):
    found = links(section(client.get("/accounts"), "accounts"))
    assert found
    assert all("as_of=2025-08-06" in link and re.search("known_at=[56]", link) for link in found)


def test_the_day_at_a_glance_sums_the_accounts_and_lists_the_calls(client):
    answer = client.get(f"/?{RESTATED}&known_at=5")
    # 1,020,052 was paid in. Net short 5 lots, the book gained 60 x 50 t.
    assert figures(answer)["Equity"] == "1,023,052.00"
    assert (figures(answer)["Margin"], figures(answer)["RICH2"]) == ("36,750.00", "7,350.00")
    assert [figures(answer)[each] for each in ("No margin", "0–25%", "Over 100%")] == ["2", "2", "1"]
    assert rows(answer, "calls") == [
        {"Account": "THIN", "Issued": "2025-08-05", "Amount": "700.00", "Status": "Issued"}
    ]
    assert rows(answer, "breaches")[0]["Detail"] == "short by 700.00"


def test_a_restated_figure_shows_its_earlier_value_and_others_do_not(client):
    account = client.get(f"/account?account=THIN&{RESTATED}")
    assert figures(account)["Equity"] == "13,000.00 was 14,000.00"
    assert figures(account)["Opening balance"] == "20,000.00"
    assert rows(account, "positions")[0]["Mark"] == "2,930 was 2,940"
    assert [row["Equity"] for row in rows(account, "history")] == ["13,000.00 was 14,000.00", "20,000.00"]
    assert "the price was keyed wrongly" in account.text
    assert figures(client.get(f"/?{RESTATED}"))["Margin call"] == "1,650.00 was 700.00"
    assert figures(client.get(f"/contract?contract=rb2510&{RESTATED}"))["Settlement"] == "2,930 was 2,940"
    assert 'class="was"' not in client.get(f"/account?account=THIN&{RESTATED}&known_at=5").text


def test_each_figure_shows_the_value_before_its_own_last_change(any_desk):
    fill = f"{TRADES}\n2025-08-04,1,A,rb2510,buy,open,{{}},{{}}".format
    any_desk.record(
        "account,type\nA,company", fill(3000, 1), flat_prices("2025-08-04", "2025-08-04", rb2510=3000)
    )
    any_desk.settle("2025-08-04")
    any_desk.correct(fill(3000, 2))
    any_desk.correct(fill(3010, 2), f"{TRADES}\n2025-08-04,2,A,rb2510,sell,open,3000,7")
    with client_of(any_desk) as client:
        fills = [(row["Price"], row["Lots"]) for row in rows(client.get("/positions"), "fills")]
        assert fills == [("3,010 was 3,000", "2 was 1"), ("3,000 new", "7 new")]
        assert {row["Lots"] for row in rows(client.get("/limits"), "limits")} == {"7 new", "2 was 1"}
        # Every page's SQL runs on both databases.
        assert {client.get(url.replace("THIN", "A")).status_code for url in EVERY_PAGE} == {200}


def test_the_restatements_page_says_who_was_restated_and_why(client):
    answer = client.get(f"/changes?{RESTATED}")
    moved = {row["Account"]: row["Equity change"] for row in rows(answer, "restated")}
    assert moved == {"RICH": "1,000.00", "RICH2": "500.00", "THIN": "-1,000.00"}
    assert [(row["Batch"], row["Trading day"]) for row in rows(answer, "corrections")] == [
        ("6", "2025-08-05")
    ]
    cause = rows(client.get(f"/account/changes?account=THIN&{RESTATED}"), "changes")[0]
    assert (cause["Before"], cause["After"], cause["File"]) == ("2,940", "2,930", "fixed.csv")


def test_accounts_are_found_by_id_name_or_holder_and_sorted(client):
    def listed(asked):
        return [row["Account"] for row in rows(client.get(asked), "accounts")]

    assert listed("/accounts?accounts.search=thin+trad") == ["THIN"]
    assert listed("/accounts?accounts.search=螺纹") == ["RICH"]
    assert listed("/accounts?accounts.search=%25") == []
    assert listed("/account?account=GROUP") == ["RICH", "RICH2"]
    assert listed("/accounts?accounts.sort=equity") == ["=1+1", "<script>", "THIN", "RICH2", "RICH"]


def test_a_long_table_is_paged_and_downloads_whole(desk):
    names = [f"A{number:03}" for number in range(120)]
    desk.record(
        "account,type\n" + "\n".join(f"{name},person" for name in names),
        "trading_day,account,amount\n2025-08-04,A000,1",
    )
    desk.settle("2025-08-04")
    with client_of(desk) as client:
        pages = [rows(client.get(f"/accounts?accounts.page={page}"), "accounts") for page in (1, 2, 3, 99)]
        file = client.get("/accounts?accounts.page=2&download=accounts.csv")
    assert [row["Account"] for page in pages[:3] for row in page] == names
    assert (len(pages[0]), pages[3]) == (50, pages[2])
    assert [line.partition(",")[0] for line in file.text.splitlines()[1:]] == names


def test_a_holder_is_held_to_one_limit_over_its_accounts(client):
    held = [(row["Holder"], row["Lots"], row["Limit"]) for row in rows(client.get("/limits"), "limits")]
    assert sorted(held) == [("GROUP", "15", "90,000"), ("THIN", "10", "90,000")]


def test_the_statement_and_the_explanation_are_of_the_day_and_batch_asked_for(client):
    asked = f"account=THIN&{RESTATED}&known_at=5"
    assert figures(client.get(f"/account/statement?{asked}"))["Closing balance"] == "14,000.00"
    by_trade = figures(client.get(f"/account/statement?{asked}&method=trade_for_trade"))
    assert (by_trade["Closing balance"], by_trade["Floating P&L"]) == ("20,000.00", "-6,000.00")
    assert "14000.00" in client.get(f"/account/statement?{asked}&download=statement.txt").text
    lines = rows(client.get(f"/account/explanation?{asked}"), "explanation")
    assert ("Margin", "14,700.00", "RB art. 41") in [
        (row["Figure"], row["Value"], row["Rule"]) for row in lines
    ]


def test_a_contract_shows_its_life_and_charts_each_day(client):
    answer = client.get("/contract?contract=RB2510")
    steps = {row["Step"]: row["Day"] for row in rows(answer, "steps")}
    assert steps["last trading day"] == "2025-10-15"
    # The band of a day is 3% either side of the settlement before it.
    assert "2025-08-05\nSettlement 2,930\nPrice band 2,910 – 3,090" in answer.text
    points = re.search(r'<path class="equity" d="M[^L]*([^"]*)"', answer.text)[1]
    first, dip, last = (float(point.split(",")[1]) for point in points.split("L")[1:])
    assert first == last < dip


def test_the_log_shows_each_batch_with_its_seal_and_files(books, client):
    seals = [row["seal"] for row in books.show("batches")]
    assert [row["Seal"] for row in rows(client.get("/log"), "batches")] == seals[::-1]
    batch = client.get("/batch?batch=6")
    assert (figures(batch)["Seal"], figures(batch)["Previous seal"]) == (seals[5], seals[4])
    assert rows(batch, "files")[0]["File"] == "fixed.csv"
    assert client.get("/batch?batch=6&known_at=5").status_code == 404
    assert client.get(f"/event?position={rows(batch, 'events')[0]['Position']}&known_at=5").status_code == 404


def test_names_stay_text_in_downloads(client):
    file = client.get("/accounts?download=accounts.csv")
    assert file.headers["content-disposition"] == 'attachment; filename="accounts-2025-08-06-batch6.csv"'
    assert file.content.startswith(codecs.BOM_UTF8)
    names = {
        row["account"]: row["name"] for row in csv.DictReader(io.StringIO(file.content.decode("utf-8-sig")))
    }
    assert (names["'=1+1"], names["<script>"]) == ("'=2+2", "<img src=x onerror=alert(1)>")
    sheet = openpyxl.load_workbook(io.BytesIO(client.get("/accounts?download=accounts.xlsx").content)).active
    assert {cell.value: cell.data_type for cell in sheet["A"]}["=1+1"] == "s"
    statement = client.get("/account/statement?account=<script>&download=statement.html")
    assert "<script>" not in statement.text + statement.headers["content-disposition"]
    assert "&lt;script&gt;" in statement.text


def test_every_table_downloads(client):
    for url in EVERY_PAGE:
        answer = client.get(f"{url}&{RESTATED}")
        files = [link for link in links(answer.text) if link.endswith(".csv")]
        assert len(files) == answer.text.count("<table>")
        for link in files:
            assert len(client.get(link).text.splitlines()) > 1, link


@pytest.mark.parametrize(
    ("url", "status", "cause"),
    [
        ("/?as_of=2025-08-06&known_at=3", 404, "2025-08-06 is not settled as of batch 3"),
        ("/?as_of=<b>", 400, "<b>"),
        ("/?known_at=yesterday", 400, "is not a batch number"),
        ("/account", 400, "names no account"),
        ("/account?account=A%00B", 400, "control character"),
        ("/account/statement?account=THIN&method=guess", 400, "'guess' is not one of"),
        ("/contract?contract=cu2510", 404, "there is no contract cu2510"),
        ("/accounts?accounts.page=-1", 400, "whole number"),
        ("/accounts?download=accounts.exe", 404, "no download"),
        ("/nowhere", 404, "nothing at this address"),
    ],
)
def test_a_page_that_cannot_be_shown_says_why_and_keeps_the_clocks(client, url, status, cause):
    answer = client.get(url)
    assert answer.status_code == status
    assert cause in text_of(answer.text)
    assert 'name="known_at"' in answer.text
    assert "<b>" not in answer.text


def test_a_new_ledger_says_what_to_do_and_then_shows_its_first_day(desk):
    desk.ledger.init()
    with client_of(desk) as client:
        assert "steelclear settle" in client.get("/").text
        assert len(rows(client.get("/log"), "batches")) == 1
        desk.record("account,type\nA,person", "trading_day,account,amount\n2025-08-04,A,12.34")
        desk.settle("2025-08-04")
        assert figures(client.get("/"))["Equity"] == "12.34"
        assert "No margin call stands" in section(client.get("/"), "calls")


def test_a_chinese_browser_gets_chinese_and_the_choice_can_be_overridden(client):
    chinese = {"accept-language": "zh-CN,zh;q=0.9"}
    breach = rows(client.get(f"/?{RESTATED}&known_at=5", headers=chinese), "breaches")[0]
    assert (breach["类别"], breach["详情"]) == ("追加保证金", "资金缺口 700.00")
    assert "The day at a glance" in client.get("/?lang=en", headers=chinese).text


def test_a_batch_back_keeps_the_day_only_if_it_was_settled_then(client):
    def back(clocks):
        return re.search(r'href="([^"]*)" title="Previous batch"', client.get(f"/?{clocks}").text)[1]

    assert back("as_of=2025-08-06&known_at=6") == "/?as_of=2025-08-06&amp;known_at=5"
    assert back("as_of=2025-08-06&known_at=5") == "/?known_at=4"


def test_an_explanation_writes_an_earlier_risk_as_it_writes_the_present_one(client):
    lines = rows(client.get(f"/account/explanation?account=THIN&{RESTATED}"), "explanation")
    # 14,650 of 13,000, and before that 14,700 of 14,000.
    assert [row["Value"] for row in lines if row["Figure"] == "Risk"] == ["112.69% was 105.00%"]


@pytest.mark.parametrize("language", ["en", "zh"])
def test_a_command_in_a_note_is_code_and_a_users_backticks_are_text(desk, language):
    desk.record("account,type\nA,person", "trading_day,account,amount\n2025-08-04,A,1")
    desk.settle("2025-08-04")
    with client_of(desk) as client:
        noted = client.get(f"/?lang={language}").text
        refused = client.get(f"/account/statement?account=`<b>`&lang={language}").text
    assert ("<code>adopt --published-rates</code>" in noted, "`" in noted) == (True, False)
    assert "`&lt;b&gt;`" in re.search(r'<p role="alert">.*', refused)[0]
