"""A back office with alerts, on made-up data."""

from steelclear.alerts.destinations import destinations_of
from steelclear.alerts.sending import sending_alerts
from steelclear.scheduler.settings import read_settings
from steelclear.store.database import Database
from tests.alerts.services import FEISHU
from tests.desk import TRADES
from tests.scheduler.office import MONDAY, Office, prices


def to(url, *kinds):
    return f'[[alerts.destinations]]\nurl = "{url}"' + (f"\nkinds = {list(kinds)}" if kinds else "")


class Firm(Office):
    def __init__(self, desk):
        super().__init__(desk)
        self.alerts = ['[alerts]\nlanguage = "en"', to(FEISHU)]

    def tell(self, *destinations):
        self.alerts[1:] = destinations

    def config(self, *lines):
        return super().config(*lines, *self.alerts)

    def sending(self):
        return sending_alerts(Database(self.desk.db), destinations_of(read_settings(self.config()).alerts))

    def catch_up(self):
        """A process that starts, sends what is due, and stops."""
        with self.sending():
            pass

    def trade(self, **cash):
        """Each account buys a lot at 3,500 on Monday. Its margin is 10% of 35,000, and it pays no fee."""
        self.desk.record(
            "\n".join(["account,type", *(f"{name},company" for name in cash)]),
            "\n".join(
                [
                    "from_day,account,product,margin_rate,fee_rate",
                    *(f"{MONDAY},{name},rb,0.10,0" for name in cash),
                ]
            ),
            "\n".join(["trading_day,account,amount", *(f"{MONDAY},{name},{cash[name]}" for name in cash)]),
            "\n".join([TRADES, *(f"{MONDAY},T{name},{name},rb2510,buy,open,3500,1" for name in cash)]),
            prices(MONDAY),
        )
