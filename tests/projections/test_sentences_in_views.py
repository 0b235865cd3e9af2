"""Views show, search and sort a coded sentence by its English."""

import pytest

from steelclear.ledger import showing
from steelclear.messages import Message
from steelclear.projections.view import Query
from tests.desk import TRADES, flat_prices

DAY = "2025-03-04"
# With 3,000 the day before, every fill is far outside the band. Fill 10 sorts before fill 9.
FILLS = (("9", "A", 4000), ("10", "A", 5000), ("8", "B", 4500))


@pytest.fixture
def breached(any_desk):
    any_desk.ledger.init()
    any_desk.record(
        "account,type\nA,company\nB,company",
        "trading_day,account,amount\n2025-03-03,A,1000000\n2025-03-03,B,100",
        flat_prices("2025-03-03", DAY, rb2510=3000),
        "\n".join([TRADES, *(f"{DAY},{n},{who},rb2510,buy,open,{at},1" for n, who, at in FILLS)]),
    )
    any_desk.settle(DAY)
    return any_desk


def starts(rows):
    return [" ".join(row["detail"].split()[:2]) for row in rows]


def test_breaches_are_searched_sorted_and_paged_by_their_english(breached):
    def show(view, **options):
        # Only the console searches, and it does so by this road.
        with breached.ledger._book() as book:
            return showing.show(book, view, query=Query((), **options))

    assert starts(show("breaches")) == ["fill 10", "fill 9", "short by", "fill 8"]
    assert starts(show("breaches", sort="detail")) == ["fill 10", "fill 8", "fill 9", "short by"]
    assert starts(show("breaches", sort="-subject")) == ["short by", "fill 8", "fill 10", "fill 9"]
    page = show("breaches", sort="-detail", search="IS OUTSIDE", offset=1, limit=1)
    assert (starts(page), page.total) == (["fill 8"], 3)
    assert starts(show("breaches", search="at 4500")) == ["fill 8"]
    assert show("breaches", search="price_fen") == []


def test_a_view_gives_messages_that_can_be_worded(breached):
    rows = [*breached.ledger.show("breaches"), *breached.ledger.show("deadlines")]
    assert all(isinstance(row[column], Message) for row in rows for column in ("detail", "rule"))
    assert breached.ledger.verify() == []


def test_history_gives_the_code_its_parameters_and_the_english(breached):
    *_, settled = (row for row in breached.ledger.history("account", "B") if row["type"] == "DaySettled")
    (detail,) = (each["detail"] for each in settled["data"]["breaches"] if each["kind"] == "outside_band")
    # The price limit is 3% (RB art. 42).
    assert detail == {
        **{"code": "fill_outside_band", "trade_id": "8", "price_fen": 450_000},
        **{"down_price_fen": 291_000, "up_price_fen": 309_000},
        "text": "fill 8 at 4500 is outside 2910 to 3090",
    }
