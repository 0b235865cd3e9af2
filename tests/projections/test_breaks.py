"""The view of recorded breaks. All data are made up."""

from tests.desk import TRADES, flat_prices

DAY = "2025-03-03"


def fills(*terms):
    return "\n".join([TRADES, *(f"{DAY},{n},A,rb2510,buy,{each},2" for n, each in enumerate(terms, 1))])


def test_breaks_in_numbers_and_in_words_sort_together(desk):
    desk.record(fills(*["open,3500"] * 3), flat_prices(DAY, DAY, rb2510=3500), open_accounts=True)
    desk.settle(DAY)
    desk.ledger.reconcile(desk.file(fills("close,3500", "open,3502", "open,3501")), record=True)
    assert [row["outside"] for row in desk.show("breaks", sort="outside")] == ["3501", "3502", "close"]
    assert [row["outside"] for row in desk.show("breaks", sort="-outside")] == ["close", "3502", "3501"]
