"""The Host check, the access token, and starting and stopping."""

import logging
import re
import signal
import socket
import subprocess
import sys
import time

import httpx
import pytest

from tests.web.pages import EVERY_PAGE, client_of, links

TOKEN = "a-made-up-token-for-tests"


@pytest.fixture
def guarded(books):
    with client_of(books, token=TOKEN, hosts=["ledger.example"]) as client:
        yield client


@pytest.fixture
def never_listens(monkeypatch):
    monkeypatch.delenv("STEELCLEAR_TOKEN", raising=False)
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it opened a port"))


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:8000", "127.0.0.1:8000", "[::1]:8000"])
def test_it_answers_to_loopback_names(client, host):
    assert client.get("/api/v1/views/margin", headers={"host": host}).status_code == 200


@pytest.mark.parametrize(
    "host", ["other.example", "localhost.other.example", "127.0.0.1.example", "localhost@x", "192.0.2.1", ""]
)
def test_it_refuses_any_other_host(client, host):
    for path in ("/", "/api/v1/views/margin", "/api/v1/health"):
        answer = client.get(path, headers={"host": host})
        assert (answer.status_code, "THIN" in answer.text) == (400, False)


def test_with_a_token_it_answers_to_its_given_names_and_to_addresses(guarded):
    def status(host):
        return guarded.get("/", headers={"host": host, "authorization": f"Bearer {TOKEN}"}).status_code

    assert [status(host) for host in ("ledger.example:8000", "192.0.2.1", "other.example")] == [200, 200, 400]


def test_every_route_that_shows_data_demands_the_token(guarded):
    paths = [*EVERY_PAGE, "/accounts?download=accounts.csv", "/api/v1/views", "/api/v1/views/margin"]
    for path in [*paths, "/api/v1/openapi.json", f"/api/v1/views/margin?token={TOKEN}"]:
        for headers in (
            {},
            {"authorization": "Bearer wrong"},
            {"cookie": "steelclear_session=9999999999.00"},
        ):
            answer = guarded.get(path, headers=headers)
            assert (answer.status_code, "20,000" in answer.text or "20000" in answer.text) == (401, False), (
                path
            )
    for path in paths[-4:]:
        assert guarded.get(path, headers={"authorization": f"Bearer {TOKEN}"}).status_code == 200
    assert guarded.get("/api/v1/health").json() == {"status": "ok"}


def test_signing_in_leads_to_the_page_asked_for_and_lasts_twelve_hours(guarded, monkeypatch):
    form = {"wanted": "/account?account=THIN&as_of=2025-08-05", "token": "wrong"}
    assert guarded.post("/sign-in", data=form).status_code == 401
    answer = guarded.post("/sign-in", data=form | {"token": TOKEN})
    assert (answer.status_code, str(answer.url)) == (200, f"http://localhost{form['wanted']}")
    cookie = answer.history[0].headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert TOKEN not in cookie
    # Sent by hand, as a client that ignored the cookie's own expiry would.
    kept, later = {"cookie": cookie.partition(";")[0]}, time.time() + 12 * 3600 + 1
    assert guarded.post("/sign-out").status_code == 401
    assert guarded.get("/log", headers=kept).status_code == 200
    monkeypatch.setattr(time, "time", lambda: later)
    assert guarded.get("/log", headers=kept).status_code == 401


@pytest.mark.parametrize("wanted", ["//other.example/", "https://other.example", "/\\other.example", ""])
def test_signing_in_never_leads_off_the_console(guarded, wanted):
    answer = guarded.post("/sign-in", data={"wanted": wanted, "token": TOKEN}, follow_redirects=False)
    assert re.fullmatch(r"/([a-z][a-z/]*)?", answer.headers["location"])


def test_a_token_typed_into_the_address_reaches_no_link_and_no_log(guarded, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("steelclear.web"), "propagate", True)
    with caplog.at_level(logging.INFO, "steelclear.web"):
        refused = guarded.get(f"/accounts?token={TOKEN}")
        shown = guarded.get(f"/accounts?token={TOKEN}", headers={"authorization": f"Bearer {TOKEN}"})
    logged = "\n".join(record.getMessage() for record in caplog.records if record.name == "steelclear.web")
    assert "GET /accounts 401" in logged
    assert links(shown.text)
    assert TOKEN not in logged + refused.text + shown.text


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.1", "ledger.example", ""])
def test_it_will_not_start_on_another_address_without_a_token(books, never_listens, host):
    ran = books.run("serve", "--host", host)
    assert ran.status == 2
    assert "needs an access token" in ran.err


def test_it_will_not_start_with_a_weak_token_a_bad_port_or_no_ledger(books, desk, never_listens):
    for ran, cause in (
        (books.run("serve", "--token-file", desk.file("secret")), "16 to 256"),
        (books.run("serve", "--token-file", desk.file("")), "16 to 256"),
        (books.run("serve", "--token-file", desk.folder / "absent"), "cannot read"),
        (books.run("serve", "--port", "70000"), "a port is a number"),
        (desk.run("serve"), "there is no ledger"),
    ):
        assert (ran.status, cause in ran.err) == (2, True), ran.err


def test_a_port_in_use_is_refused(books):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = books.run("serve", "--port", taken.getsockname()[1])
    assert (ran.status, "already in use" in ran.err) == (2, True)


def test_the_real_process_serves_on_loopback_and_stops_cleanly(books, desk):
    command = [sys.executable, "-m", "steelclear", "--db", books.db, "serve", "--port", "0"]
    command += ["--token-file", desk.file(TOKEN)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = re.search(r"http://127\.0\.0\.1:[0-9]+/", process.stdout.readline())[0]
            with httpx.Client(base_url=address, trust_env=False, timeout=60) as http:
                refused = http.get(f"/api/v1/views/margin?token={TOKEN}")
                shown = http.get("/api/v1/views/margin", headers={"authorization": f"Bearer {TOKEN}"})
        finally:
            process.send_signal(signal.SIGINT)
        _, log = process.communicate(timeout=60)
    assert (refused.status_code, len(shown.json()), process.returncode) == (401, 5, 0)
    assert "GET /api/v1/views/margin 401" in log
    assert TOKEN not in log


@pytest.mark.parametrize(
    ("options", "warns"),
    [
        (["--allow-host", "ledger.example"], True),
        (["--allow-host", "localhost"], False),
        (["--allow-host", "ledger.example", "--token-file", "TOKEN"], False),
    ],
)
def test_a_public_name_without_a_token_is_warned_of(books, desk, monkeypatch, options, warns):
    monkeypatch.setattr("uvicorn.Server.run", lambda *_: None)
    ran = books.run(
        "serve", "--port", "0", *(desk.file(TOKEN) if each == "TOKEN" else each for each in options)
    )
    assert (ran.status, "reaches ledger.example through a proxy sees every account" in ran.err) == (0, warns)


@pytest.mark.parametrize("scheme", ["https", "http"])
def test_the_cookie_is_secure_behind_a_proxy_that_speaks_https(guarded, scheme):
    headers = {"x-forwarded-proto": scheme}
    answer = guarded.post("/sign-in", data={"token": TOKEN}, headers=headers, follow_redirects=False)
    assert ("Secure" in answer.headers["set-cookie"]) == (scheme == "https")
