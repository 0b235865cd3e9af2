"""The worst week of the year, from end to end."""

from tests.desk import picked
from tests.domain.risk.books import FRI, THU
from tests.domain.risk.scenario import play

INPUTS = {"QuotaRecorded", "MemberLimitSet", "NoticeIssued", "ReductionWorked"}
RESULTS = {"LimitWidened", "LimitRestored", "MarginRaised", "MarginLowered", "HolderChecked", "MemberSettled"}


def test_a_week_of_locks_reduction_and_liquidation_verifies_and_rebuilds(any_desk):
    desk = any_desk
    play(desk)
    assert {row["type"] for row in desk.show("events")} >= INPUTS | RESULTS
    assert picked(desk.show("fills", THU), "account", "lots", "price") == [
        ("BEAR", 60, "2909"),
        ("LOSER", 80, "2909"),
        ("MILL", 20, "2909"),
    ]
    assert picked(desk.show("fills", FRI), "account", "lots", "forced") == [("THIN", 10, "liquidation")]
    views = [desk.show(view, THU) for view in ("members", "quotas", "limits", "calls")]
    desk.ledger.rebuild()
    assert desk.ledger.verify() == []
    assert [desk.show(view, THU) for view in ("members", "quotas", "limits", "calls")] == views
