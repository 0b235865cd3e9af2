"""A made-up week in which a ledger emits every event of the risk rules."""

from tests.domain.risk.books import (
    FRI,
    MON,
    THU,
    TUE,
    WED,
    accounts,
    carried,
    cash,
    orders,
    prices,
    quotas,
    table,
)


def play(desk):
    """Rebar locks down three days running, is reduced, and unlocks. A client in a call is then liquidated."""
    desk.record(
        accounts(
            "F1,broker,,", "LOSER,company,,F1", "THIN,person,,F1", "BEAR,company,,F1", "MILL,company,,F1"
        ),
        cash(
            f"{MON},F1,2500000",
            f"{MON},LOSER,900000",
            f"{MON},THIN,80000",
            f"{MON},BEAR,500000",
            f"{MON},MILL,500000",
        ),
        carried(
            f"{MON},LOSER,rb2510,long,100,3700,",
            f"{MON},THIN,rb2510,long,10,3700,",
            f"{MON},BEAR,rb2510,short,60,3700,",
            f"{MON},MILL,rb2510,short,50,3700,hedge",
        ),
        quotas(
            f"{MON},apply,MILL,rb2510,short,hedge,general,80",
            f"{TUE},approve,MILL,rb2510,short,hedge,general,50",
        ),
        table("from_day,member,multiplier")(f"{MON},F1,1.5"),
        table("from_day,product,price_limit,margin_rate,hedge_margin_rate,decision")(
            f"{MON},rb,0.05,0.07,0.06,", f"{THU},rb2510,,,,reduce"
        ),
        prices(
            f"{MON},rb2510,3700,1000000,",
            f"{TUE},rb2510,3515,1000000,down",
            f"{WED},rb2510,3233,1000000,down",
            f"{THU},rb2510,2909,1000000,down",
        ),
    )
    desk.settle(THU)
    desk.ledger.reduce("rb2510", day=THU, orders=desk.file(orders("LOSER,sell,80")), book=True)
    plan = desk.folder / "plan.csv"
    desk.run("liquidate", "--output", plan)
    desk.record(plan, prices(f"{FRI},rb2510,2950,1000000,"))
    desk.settle(FRI)
