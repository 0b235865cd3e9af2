"""The console in a real browser, against a server of the test's own on loopback."""

import re

import pytest

from tests.desk import TRADES
from tests.web.browsing import chromium, console, expect

TOKEN = "a-made-up-token-for-tests"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def test_from_a_margin_call_to_its_events_and_back_in_time(browser, books):
    with console(browser, books) as page:
        page.goto("/")
        page.get_by_role("link", name="Previous day").click()
        calls = page.locator("#calls")
        expect(calls).to_contain_text("was 700.00")
        calls.get_by_role("link", name="1,650.00").click()

        expect(page.locator("h1")).to_have_text("Events of THIN")
        own = page.locator("#events tbody tr")
        expect(own.filter(has_text="Superseded")).to_contain_text("Available -700.00")
        expect(own.filter(has_text="Believed")).to_contain_text("Available -1,650.00")
        price = page.locator("#inputs tbody tr").filter(has_text="fixed.csv:2")
        expect(price).to_contain_text("Settlement 2,930")
        price.get_by_role("link", name="6", exact=True).click()
        expect(page.locator("main")).to_contain_text("the price was keyed wrongly")

        page.get_by_role("link", name="The day", exact=True).click()
        page.get_by_label("Known at").fill("5")
        page.get_by_role("button", name="Show").click()
        expect(calls.locator("tbody tr")).to_have_text("THIN2025-08-05700.00Issued")
        assert page.url.endswith("/?as_of=2025-08-05&known_at=5")

        page.get_by_role("link", name="中文").click()
        expect(calls.locator("tbody tr")).to_have_text("THIN2025-08-05700.00已发出")


def test_an_account_named_like_a_script_stays_text(browser, books):
    with console(browser, books) as page:
        page.goto("/accounts")
        page.get_by_role("searchbox").fill("<script>")
        page.keyboard.press("Enter")
        expect(page.locator("tbody tr")).to_have_count(1)
        page.get_by_role("link", name="<script>").click()
        for tab in ("Statement", "Explanation"):
            page.get_by_role("link", name=tab, exact=True).click()
            expect(page.locator("h1")).to_have_text("Account <script>")
            expect(page.locator(".title p")).to_contain_text("<img src=x onerror=alert(1)>")
            expect(page.locator("script, main img")).to_have_count(0)


def test_a_cited_link_opens_after_signing_in(browser, books):
    with console(browser, books, token=TOKEN) as page:
        page.goto("/account?account=THIN&as_of=2025-08-05&known_at=5")
        page.get_by_label("Access token").fill(TOKEN)
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator(".figures")).to_contain_text("14,000.00")
        assert TOKEN not in page.url
        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_label("Access token")).to_be_visible()


def test_a_form_downloads_a_periods_statements_to_print(browser, books):
    with console(browser, books) as page:
        page.goto("/statements")
        form = page.locator("form.chooser").first
        form.get_by_label("From, for a period").fill("2025-08-05")
        with page.expect_download() as download:
            form.get_by_role("button", name="One page to print").click()
        assert download.value.path().read_text().count("2025-08-05 – 2025-08-06") == 5


def test_the_widest_statement_fits_a4_and_each_account_starts_a_page(browser, desk):
    long = "W" * 40
    desk.record(
        f"account,type\nA,company\nB,company\n{long},company",
        f"trading_day,account,amount,ref\n2025-08-04,{long},9000000000,{long}",
        f"{TRADES},time\n2025-08-04,{long},{long},ss2510,buy,open,13000,90000,09:00:01\n"
        f"2025-08-05,123456789012,{long},ss2510,sell,close,12500,40000,09:00:01",
        "trading_day,contract,settlement\n2025-08-04,ss2510,13000\n2025-08-05,ss2510,12500",
    )
    desk.settle("2025-08-05")
    desk.ledger.statement(all=True, from_day="2025-08-04", output=desk.folder / "all.html")
    short = desk.folder / "short.html"
    desk.ledger.statement(all=True, as_of="2025-08-04", output=short)
    within_the_margins = {"width": 718, "height": 1000}  # 190 mm
    with browser.new_context(viewport=within_the_margins) as context:
        page = context.new_page()
        page.set_content((desk.folder / "all.html").read_text())
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth") <= within_the_margins["width"]
        page.set_content(short.read_text())
        assert re.search(rb"/Count (\d+)", page.pdf(prefer_css_page_size=True))[1] == b"3"
