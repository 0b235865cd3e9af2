"""A statement says when an import passed over the client's other products. All data are made up."""

from tests.desk import TRADES, flat_prices

MISSING = "Other products are missing from this statement: cu."


def says_so(desk, account, day):
    return MISSING in desk.run("statement", account, "--as-of", day).out


def test_from_the_first_day_of_another_product_and_for_that_client_alone(desk):
    desk.record("account,type\nA,company\nB,company", flat_prices("2025-03-03", "2025-03-05", rb2510=3300))
    copper = desk.file(f"{TRADES}\n2025-03-04,1,A,cu2505,buy,open,77000,1")
    first = desk.record(copper)
    desk.settle("2025-03-05")
    assert [says_so(desk, "A", f"2025-03-0{day}") for day in (3, 4, 5)] == [False, True, True]
    assert not says_so(desk, "B", "2025-03-05")
    assert (first.added_a_batch, desk.record(copper).added_a_batch) == (True, False)

    desk.record(f"{TRADES}\n2025-03-03,2,A,cu2505,buy,open,77000,1")
    assert says_so(desk, "A", "2025-03-03")
    assert desk.ledger.verify() == []
