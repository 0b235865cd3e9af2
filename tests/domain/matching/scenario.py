"""The last week of rb0908 on made-up data, with every event of the order book in it."""

from tests.domain.matching.practice import open_market, orders

EVENT_TYPES = {"OrderPlaced", "CancelRequested", "OrdersEnded", "FillsMatched", "SessionClosed"}


def play(desk):
    """`desk` has no ledger yet."""
    open_market(desk, "2009-08-10", "rb0908")
    first = (
        "08:59:00 1 bo buy open 3600 1",  # before the open
        "09:00:00 2 ann buy open 3610 130",
        "09:01:00 3 mill sell open 3590 135",
        "09:02:00 4 bo buy open 3500 2",
        "09:03:00 4 bo cancel",
        "09:04:00 2 ann cancel",  # already filled
    )
    desk.record(orders("2009-08-11", *first, contract="rb0908"))
    # Locked down, on the day that margin goes to 30%: ann is short at the close.
    locked = ("10:00:00 1 yard sell open 3420 20", "14:00:00 2 bo buy open 3420 5")
    desk.record(orders("2009-08-12", *locked, contract="rb0908"))
    desk.settle("2009-08-12")
    desk.ledger.order("mill", "rb0908", "buy", "close", 3400, 100, time="09:30:00")
    desk.ledger.cancel_order("mill", "1", time="09:31:00")
    desk.settle("2009-08-13")
    desk.correct(orders("2009-08-11", "09:02:00 4 bo buy open 3590 2", contract="rb0908"))
    desk.settle("2009-08-18")
