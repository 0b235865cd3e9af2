"""The console in a real browser, against a server of the test's own on loopback."""

import shutil
import socket
import threading
from contextlib import contextmanager

import pytest
import uvicorn

from steelclear.store.database import Database
from steelclear.web.app import create_app

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect

_OFFLINE = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
TOKEN = "a-made-up-token-for-tests"


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("no Chromium is on the PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=_OFFLINE.split())
        yield browser
        browser.close()


@contextmanager
def console(browser, books, **options):
    database, complaints = Database(books.db), []
    server = uvicorn.Server(uvicorn.Config(create_app(database, **options), log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            with browser.new_context(base_url=address, locale="en-GB") as context:
                page = context.new_page()
                page.on(
                    "request", lambda asked: asked.url.startswith(address) or complaints.append(asked.url)
                )
                page.on(
                    "console", lambda said: "Content Security" in said.text and complaints.append(said.text)
                )
                yield page
        finally:
            server.should_exit = True
            thread.join()
            database.close()
    assert complaints == []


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
