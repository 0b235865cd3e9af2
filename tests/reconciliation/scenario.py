"""Made-up business that makes a ledger emit every event of reconciling."""

from tests.desk import TRADES, flat_prices


def play(desk):
    """Leaves one break open, one closed with a note, one cleared, and one that came back."""
    fills = [f"2025-03-03,{n},R1,rb2510,buy,open,3500,1" for n in (1, 2, 3, 4)]
    desk.record(
        "account,type\nR1,company",
        "trading_day,account,amount\n2025-03-03,R1,100000",
        "\n".join([TRADES, *fills]),
        flat_prices("2025-03-03", "2025-03-05", rb2510=3500),
    )
    desk.settle("2025-03-05")

    def reconcile(*prices):
        rows = (fill.replace(",3500,", f",{price},") for fill, price in zip(fills, prices, strict=True))
        desk.ledger.reconcile(desk.file("\n".join([TRADES, *rows]), "export.csv"), record=True)

    reconcile(3501, 3502, 3503, 3504)
    desk.ledger.close_break(2, note="the broker confirms our price")
    reconcile(3501, 3502, 3500, 3500)
    reconcile(3501, 3502, 3500, 3504)
