"""A small made-up ledger with users, and ways to act as one of them."""

import re
from contextlib import contextmanager
from html import unescape

from fastapi.testclient import TestClient

from tests.desk import TRADES, flat_prices
from tests.web.pages import client_of

DAY, NEXT, PASSWORD = "2025-03-03", "2025-03-04", "a made-up password"
USERS = {"vic": "viewer", "cleo": "clerk", "abe": "approver", "ada": "approver"}
CASH = "trading_day,account,amount,ref\n{},A,{},{}".format


class Person:
    """Signed in by password for the pages, with a token for the API. With no name, nobody."""

    def __init__(self, office, name=None):
        self.browser, self._office, self._name = (
            TestClient(office.app, base_url="http://localhost"),
            office,
            name,
        )
        self.form_token = ""
        if name:
            self.browser.post("/sign-in", data={"name": name, "password": PASSWORD})
            self.form_token = field_of(self.browser.get("/users"), "form_token")

    def send(self, path, files=None, **fields):
        return settled(
            self.browser, self.browser.post(path, data={"form_token": self.form_token, **fields}, files=files)
        )

    def press(self, page, step, **fields):
        """A button on a job's page."""
        return self.send(
            "/work", job=field_of(page, "job"), shown=field_of(page, "shown"), step=step, **fields
        )

    def upload(self, *tables, name="a.csv", **fields):
        return self.send("/upload", files=[("files", (name, f"{each}\n")) for each in tables], **fields)


def settled(browser, page):
    while 'http-equiv="refresh"' in page.text:
        page = browser.get(str(page.url))
    return page


def field_of(page, name):
    return unescape(re.search(rf'name="{name}"[^>]*? value="([^"]*)"', page.text)[1])


class Office:
    def __init__(self, desk, client):
        self.desk, self.client, self.app, self.tokens = desk, client, client.app, {}

    def api(self, name, path, *tables, json=None, **fields):
        if name and name not in self.tokens:
            self.tokens[name] = self.desk.ledger.user_token(name)
        headers = {"authorization": f"Bearer {self.tokens[name]}"} if name else {}
        files = [("files", (f"{n}.csv", f"{table}\n")) for n, table in enumerate(tables)]
        if files:
            return self.client.post(f"/api/v1{path}", data=fields, files=files, headers=headers)
        return self.client.request(
            "GET" if json is None else "POST", f"/api/v1{path}", json=json, headers=headers
        )

    def propose(self, name="cleo", amount=7, ref="late"):
        answer = self.api(name, "/imports", CASH(DAY, amount, ref), correct="true", reason="advised late")
        assert answer.status_code == 202, answer.text
        return answer.json()["proposal"]

    def equity(self):
        return self.desk.one("margin", DAY, account="A")["equity"]


@contextmanager
def staffed(desk, **options):
    """A holds one lot, and has 99,996.50 at the close of DAY."""
    fill = f"{TRADES}\n{DAY},1,A,rb2510,buy,open,3500,1"
    desk.record(
        "account,type\nA,company", CASH(DAY, 100000, "first"), fill, flat_prices(DAY, NEXT, rb2510=3500)
    )
    desk.settle(DAY)
    for name, role in USERS.items():
        desk.ledger.user_add(name, role=role, password=PASSWORD)
    with client_of(desk, **options) as client:
        yield Office(desk, client)
