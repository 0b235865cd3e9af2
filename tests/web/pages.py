"""Asking for a page, and reading it as a person would."""

import re
from contextlib import contextmanager
from html import unescape

from fastapi.testclient import TestClient

from steelclear.store.database import Database
from steelclear.web.app import PAGES, create_app

SUBJECTS = "account=THIN&contract=rb2510&subject=THIN&batch=2&position=2"
EVERY_PAGE = [f"{path}?{SUBJECTS}" for path in (*PAGES, "/docs")]


@contextmanager
def client_of(desk, **options):
    database = Database(desk.db)
    with TestClient(create_app(database, **options), base_url="http://localhost") as client:
        yield client
    database.close()


def text_of(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


def links(html):
    return [unescape(link) for link in re.findall(r'(?:href|src)="([^"]*)"', html)]


def section(response, name):
    assert response.status_code == 200, text_of(response.text)
    return re.search(rf'<section class="card" id="{name}">(.*?)</section>', response.text, re.S)[1]


def rows(response, name):
    """A table's rows, by its headings."""
    html = section(response, name)
    headings = [text_of(cell) for cell in re.findall(r"<th .*?</th>", html, re.S)]
    lines = [re.findall(r"<td.*?</td>", line, re.S) for line in re.findall(r"<tr>.*?</tr>", html, re.S)]
    return [dict(zip(headings, map(text_of, line), strict=True)) for line in lines if line]


def figures(response):
    """The figures that stand outside tables, by name."""
    assert response.status_code == 200, text_of(response.text)
    pairs = re.findall(
        r"<dt>(.*?)</dt>\s*(?:<dd><svg[^>]*><rect[^>]*></svg></dd>\s*)?(<dd.*?</dd>)", response.text, re.S
    )
    return {text_of(name): text_of(value) for name, value in pairs}
