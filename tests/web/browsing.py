"""A real browser, and a console of the test's own on loopback."""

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


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("no Chromium is on the PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=_OFFLINE.split())
        yield browser
        browser.close()


@contextmanager
def console(browser, books, locale="en-GB", **options):
    database, complaints = Database(books.db), []
    app = create_app(database, **options)
    server = uvicorn.Server(uvicorn.Config(app, log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            with browser.new_context(base_url=address, locale=locale) as context:
                page = context.new_page()
                page.on(
                    "request", lambda asked: asked.url.startswith(address) or complaints.append(asked.url)
                )
                page.on(
                    "console", lambda said: "Content Security" in said.text and complaints.append(said.text)
                )
                page.first_user_key = app.state.access.first_user_key
                yield page
        finally:
            server.should_exit = True
            thread.join()
            database.close()
    assert complaints == []
