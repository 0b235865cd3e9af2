"""Every kind of page that links lead to in the demo, read in Chinese."""

import io
import re
from collections import Counter
from urllib.parse import parse_qs, urljoin, urlsplit

import pytest
from openpyxl import load_workbook

from steelclear.web.app import PAGES
from tests.desk import Desk
from tests.web.pages import client_of, links, text_of

CHINESE_BROWSER = {"accept-language": "zh-CN,zh;q=0.9"}
# Two words in a row, one of them in lower case. A name, a code or a file's name is no sentence.
SENTENCE = re.compile(r"(?<![\w./-])(?:[A-Za-z]+,? )+[a-z]{2,}(?![\w./(-])(?: [A-Za-z]+)*", re.ASCII)
# Late in the summer's risk, at the expiry, and at the end.
STARTS = ("/today", "/?as_of=2025-09-01", "/?as_of=2025-10-17", "/", "/account?account=nobody")
STARTS += ("/inquiry?holder=FUND&from_day=2025-08-01&to_day=2025-09-30",)
TIMES_EACH = 3


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Desk(tmp_path_factory.mktemp("walk")) as desk:
        desk.ledger.demo(desk.folder / "demo")
        with client_of(desk, trial=True) as client:
            yield desk, client


def kind_of(url):
    parts = urlsplit(url)
    return parts.path, *sorted(
        set(parse_qs(parts.query)) & {"account", "contract", "holder", "kind", "method"}
    )


def walk(client, start):
    waiting, seen, times = [start], {start}, Counter()
    while waiting:
        url = waiting.pop(0)
        answer = client.get(url, headers=CHINESE_BROWSER)
        if not answer.headers["content-type"].startswith("text/html"):
            continue
        yield url, answer.text
        for link in (urljoin(url, each).partition("#")[0] for each in links(answer.text)):
            if (
                link not in seen
                and not re.search("download=|lang=|sort", link)
                and times[kind_of(link)] < TIMES_EACH
            ):
                seen.add(link)
                times[kind_of(link)] += 1
                waiting.append(link)


def english_in(html, typed):
    """Commands stand in `code`. What the demo's clerk typed stays as typed."""
    html = re.sub(r"<(code|style|pre)\b.*?</\1>", "", html, flags=re.S)
    texts = [
        *re.split(r"<[^>]*>", html),
        *re.findall(r'(?:title|placeholder|aria-label|data-label)="([^"]*)"', html),
    ]
    found = {each for text in texts for each in SENTENCE.findall(text_of(text))}
    return {each for each in found if each not in typed}


def test_no_page_of_the_demo_holds_an_english_sentence(demo):
    desk, client = demo
    typed = "\n".join(
        [
            *(file.read_text(encoding="utf-8") for file in (desk.folder / "demo").rglob("*.csv")),
            *(row["reason"] or "" for row in desk.show("batches")),
        ]
    )
    english, paths = {}, set()
    for start in STARTS:
        for url, html in walk(client, start):
            paths.add(urlsplit(url).path)
            english |= dict.fromkeys(english_in(html, typed), url)
    assert english == {}
    assert set(PAGES) - paths <= {"/market"}


def test_the_walk_would_see_english(demo):
    assert len(english_in(demo[1].get("/limits").text, "")) > 3


def test_an_excel_download_from_a_chinese_page_is_in_chinese(demo):
    url = "/?as_of=2025-09-01&download=breaches.xlsx"
    english, chinese = (
        list(load_workbook(io.BytesIO(demo[1].get(url, headers=each).content)).active.values)
        for each in ({}, CHINESE_BROWSER)
    )
    assert (english[0][0], len(english)) == ("kind", len(chinese))
    assert [cell for row in chinese for cell in row if re.search("[a-z]{3}", str(cell or ""))] == []
