"""Two made-up books: a week's trading with corrections, and a delivery."""

from tests.desk import TRADES, flat_prices

MON, TUE, WED = "2025-03-03", "2025-03-04", "2025-03-05"
PRICES = "trading_day,contract,settlement,open_interest,locked"
CASH = "trading_day,account,amount,ref"


def trading(desk):
    """Batch 2 imports, 3 and 4 settle Monday and Tuesday, and 5 corrects a fill of Monday's."""
    files = {
        "accounts.csv": """
            account,type,holder,member,name
            EAST1,company,EASTCO,FIRM,东方钢贸
            EAST2,company,EASTCO,FIRM,东方钢贸二部
            WANG7,person,,FIRM,王小明
            FIRM,broker,,,""",
        "cash.csv": f"""
            {CASH}
            {MON},EAST1,500000,D1
            {MON},EAST2,50000,
            {MON},WANG7,12000,
            {MON},FIRM,3000000,
            {TUE},EAST1,-1000,W9""",
        "trades.csv": f"""
            {TRADES}
            {MON},1,EAST1,rb2510,buy,open,3301,4
            {MON},2,EAST1,rb2510,buy,open,3310,6
            {MON},3,EAST2,rb2510,buy,open,3310,2
            {MON},1,WANG7,rb2510,sell,open,3301,4
            {TUE},4,EAST1,rb2510,sell,close,3333,5
            {TUE},5,EAST1,rb2505,sell,open,3290,3
            {TUE},6,EAST1,rb2505,buy,close_today,3280,1""",
        "prices.csv": f"""
            {PRICES}
            {MON},rb2510,3320,1200005,
            {TUE},rb2510,3419,1300000,up
            {TUE},rb2505,3285,,""",
        "notices.csv": "from_day,product,margin_rate,price_limit\n2025-03-01,rb,0.07,",
        "terms.csv": "from_day,account,margin_add\n2025-03-01,EAST1,0.03",
    }
    desk.record(*(desk.file(text, name) for name, text in files.items()))
    desk.settle(TUE)
    fix = desk.file(f"{TRADES}\n{MON},2,EAST1,rb2510,buy,open,3312,6", "fix.csv")
    desk.correct(fix, reason="price keyed wrongly")


def delivery(desk):
    """rb2503 expires on 17 March and is delivered on the 19th. MILL sells to YARD."""
    desk.record(
        "account,type\nMILL,company\nYARD,company",
        f"{CASH}\n2025-03-12,MILL,900000,\n2025-03-12,YARD,3000000,",
        """
        trading_day,account,contract,side,lots,open_price
        2025-03-12,MILL,rb2503,short,60,3250
        2025-03-12,YARD,rb2503,long,60,3250""",
        flat_prices("2025-03-12", "2025-03-17", rb2503=3200),
        flat_prices("2025-03-12", "2025-03-20", rb2504=3220),
        "from_day,product,site,storage_rate\n2025-03-01,rb,,0.15",
        """
        trading_day,action,warrant,account,product,kind,site,weight,premium,contract,price
        2025-03-12,issue,W1,MILL,rb,warehouse,Dock,298.5,20,,
        2025-03-12,issue,W2,MILL,rb,warehouse,Dock,300,,,
        2025-03-12,issue,W3,MILL,rb,warehouse,Dock,301,,,
        2025-03-12,issue,W4,MILL,rb,warehouse,Dock,300,,,
        2025-03-13,lodge,W2,,,,,,,,
        2025-03-13,exchange,W3,YARD,,,,,,rb2503,3190
        2025-03-14,transfer,W4,YARD,,,,,,,
        2025-03-14,pledge,W4,,,,,,,,
        2025-03-18,submit,W1,,,,,,,rb2503,""",
    )
    desk.settle("2025-03-20")
