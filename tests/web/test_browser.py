"""The console in a real browser, against a server of the test's own on loopback."""

import pytest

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
