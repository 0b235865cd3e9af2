"""A statement is imported, and reconciled once its day is settled."""

import pytest

from tests.desk import Desk
from tests.scheduler.office import ACCOUNTS, CASH, MONDAY, fill, prices


@pytest.fixture(scope="module")
def statement(tmp_path_factory):
    """Made up, by a broker whose books show 2 lots bought at 3500."""
    with Desk(tmp_path_factory.mktemp("broker")) as broker:
        broker.record(ACCOUNTS, CASH, fill(MONDAY), prices(MONDAY, 3510))
        broker.settle(MONDAY)
        return broker.ledger.statement("A1")


def test_a_statement_alone_is_imported_settled_and_reconciled_in_one_run(statement, office):
    (office.inbox / "A1.txt").write_bytes(statement)
    outcome = office.once()
    assert (office.settled(), outcome.reconciled, outcome.breaks) == ([MONDAY], 1, 0)
    assert office.desk.one("margin")["position_pnl"] == "200.00"
    assert office.names("done/2025-03-05") == ["A1.txt"]

    (office.inbox / "A1.txt").write_bytes(statement)
    assert office.once().seal == outcome.seal
    assert office.names("done/2025-03-05") == ["A1.2.txt", "A1.txt"]


@pytest.mark.parametrize("settled_first", [False, True])
def test_a_statement_that_disagrees_books_nothing_and_its_breaks_reach_the_outbox(
    statement, office, settled_first
):
    office.send(accounts=ACCOUNTS, cash=CASH, fills=fill(MONDAY, "A1,rb2510,buy,open,3501,2"))
    office.send(prices=prices(MONDAY, 3510))
    if settled_first:
        office.once()
    (office.inbox / "A1.txt").write_bytes(statement)
    if not settled_first:
        assert office.once().awaited == f"{MONDAY} awaits refused/A1.txt (refused)"
        office.desk.settle(MONDAY)
    assert office.run_once().status == 1
    assert office.desk.one("fills")["price"] == "3501"
    assert "A1,2025-03-03,fill,rb2510" in (office.outbox / MONDAY / "breaks.csv").read_text()
    assert office.names("refused") == ([] if settled_first else ["A1.txt", "A1.txt.reason.txt"])
    assert "breaks" in [row["item"] for row in office.status()]


def test_a_file_in_the_reconcile_folder_waits_for_its_day_and_is_never_imported(office):
    (office.inbox / "reconcile").mkdir()
    office.send(**{"reconcile/theirs": fill(MONDAY), "reconcile/junk": "nonsense"}, accounts=ACCOUNTS)
    assert office.once().reconciled == 0
    assert (office.names("reconcile"), office.names("refused")[0]) == (["theirs.csv"], "junk.csv")
    office.send(prices=prices(MONDAY))
    assert office.once().breaks == 1
    assert (office.desk.show("fills"), office.desk.one("breaks")["kind"]) == ([], "fill")
