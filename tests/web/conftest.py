"""One small made-up ledger for the console's tests, and a way to read its pages.

THIN pays in 20,000 and buys 10 lots of rb2510 (10 t each) at 3,000, with no fees. Margin is 5%.

| Day | Settlement | Equity | Margin | Call |
|---|---|---|---|---|
| 2025-08-04 | 3,000 | 20,000 | 15,000 | 0 |
| 2025-08-05, as first settled | 2,940 | 14,000 | 14,700 | 700 |
| 2025-08-05, as corrected by batch 6 | 2,930 | 13,000 | 14,650 | 1,650 |
| 2025-08-06 | 3,000 | 20,000 | 15,000 | 0 |
"""

import pytest
from argon2 import PasswordHasher

from steelclear.office import passwords
from tests.desk import TRADES, Desk
from tests.web.pages import client_of
from tests.web.staffed import staffed


@pytest.fixture(scope="session")
def books(tmp_path_factory):
    with Desk(tmp_path_factory.mktemp("console")) as desk:
        desk.record(
            """
            account,type,holder,name
            THIN,company,,Thin Trading
            RICH,company,GROUP,螺纹贸易
            RICH2,company,GROUP,
            <script>,person,,<img src=x onerror=alert(1)>
            =1+1,person,,=2+2
            """,
            "from_day,fee_rate\n2025-01-01,0",
            """
            trading_day,account,amount
            2025-08-04,THIN,20000
            2025-08-04,RICH,900000
            2025-08-04,RICH2,100000
            2025-08-04,<script>,50
            2025-08-04,=1+1,2
            """,
            f"""
            {TRADES}
            2025-08-04,1,THIN,rb2510,buy,open,3000,10
            2025-08-04,1,RICH,rb2510,sell,open,3000,10
            2025-08-04,2,RICH2,rb2510,sell,open,3000,5
            """,
            desk.file(
                """
                trading_day,contract,settlement
                2025-08-04,rb2510,3000
                2025-08-05,rb2510,2940
                2025-08-06,rb2510,3000
                """,
                "prices.csv",
            ),
        )
        desk.settle("2025-08-06")
        fixed = desk.file("trading_day,contract,settlement\n2025-08-05,rb2510,2930", "fixed.csv")
        assert desk.correct(fixed, reason="the price was keyed wrongly").batch == 6
        yield desk


@pytest.fixture(scope="session")
def client(books):
    with client_of(books) as client:
        yield client


@pytest.fixture
def quick_hashes(monkeypatch):
    """Argon2 at its least cost, for tests that make many users."""
    monkeypatch.setattr(
        passwords, "_hasher", lambda: PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
    )


@pytest.fixture
def office(desk, quick_hashes):
    with staffed(desk) as office:
        yield office
