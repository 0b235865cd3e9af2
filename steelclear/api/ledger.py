"""The public class."""

from steelclear.api.alerts import Alerts
from steelclear.api.audit import Audit
from steelclear.api.backups import Backups
from steelclear.api.clearing import Clearing
from steelclear.api.console import Console
from steelclear.api.demo import Demo
from steelclear.api.event_log import EventLog
from steelclear.api.integrity import Integrity
from steelclear.api.market import Market
from steelclear.api.papers import Papers
from steelclear.api.reconciling import Reconciling
from steelclear.api.risk import Risk
from steelclear.api.scheduler import Scheduler
from steelclear.api.signing import Signing
from steelclear.api.users import Users


class Ledger(
    Clearing,
    Reconciling,
    Papers,
    Audit,
    Backups,
    EventLog,
    Integrity,
    Signing,
    Risk,
    Market,
    Scheduler,
    Alerts,
    Console,
    Users,
    Demo,
):
    """One ledger, with the same operations as the command line. A refusal raises `Refused`."""
