"""The model itself, against the exchange's data and against figures worked out on paper."""

import ast
from datetime import date
from decimal import Decimal
from pathlib import Path

from tests.model import prices
from tests.model.books import COLUMNS, clear
from tests.model.dates import USUAL
from tests.model.facts import Account, Cash, Facts, Fill

MODEL = {"facts", "rules", "dates", "market", "clearing", "risk", "quotas", "books", "matching", "practice"}
MODEL |= {"warrants", "delivery", "defaults", "pickup", "charges"}


def figure(books, day, view, column, subject):
    (row,) = (row for row in books.views[date.fromisoformat(day)][view] if row[0] == subject)
    return row[COLUMNS[view].split().index(column)]


def test_the_model_imports_nothing_from_the_product():
    for name in MODEL:
        for node in ast.walk(ast.parse(Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for alias in node.names:
                    path = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                    assert path[0] != "steelclear"
                    assert path[0] != "tests" or (path[1] == "model" and path[2] in MODEL)


def test_the_model_dates_each_expired_rebar_and_stainless_contract_as_the_exchange_did(shared):
    published = prices.published(shared / "prices")
    expired = [code for code in published if code[:2] != "wr" and code[2:] <= "2103"]
    assert len(expired) == 139 + 14
    for code in expired:
        days = sorted(row["date"] for row in published[code])
        assert (code, str(USUAL.listing_day(code)), str(USUAL.last_day(code))) == (code, days[0], days[-1])


def test_the_model_takes_ten_lots_of_rb2101_through_each_stage(shared):
    days = USUAL.trading_days(date(2020, 11, 27), date(2021, 1, 12))
    records = [
        Account("A", "company", "A"),
        Cash(days[0], "A", "1", Decimal(1_000_000)),
        Fill(days[0], "A", 1, "buy", "rb2101", "open", Decimal(3930), 10, "general"),
    ]
    books = clear(Facts(records + prices.real(shared / "prices", "rb2101", days)), days)
    assert figure(books, "2020-11-27", "margin", "equity", "A") == Decimal("999760.70")
    margins = {
        "2020-11-27": 19640,
        "2020-11-30": 39190,
        "2020-12-31": 63300,
        "2021-01-11": 63630,
        "2021-01-12": 83560,
    }
    assert {day: figure(books, day, "margin", "margin", "A") for day in margins} == margins
    limits = {"2020-11-30": 91269, "2020-12-01": 4500}
    assert {day: figure(books, day, "limits", "limit", "A") for day in limits} == limits
