"""What the work pages share: the ledger, the jobs in hand, and a form that has been sent."""

from dataclasses import dataclass, field
from typing import NamedTuple

from starlette.datastructures import FormData

from steelclear.ledger.writer import Writer
from steelclear.office.today import DayInHand
from steelclear.store.database import Database
from steelclear.web.access import Caller
from steelclear.web.address import Address
from steelclear.web.bodies import text_of
from steelclear.web.work.jobs import Job, Jobs
from steelclear.web.wrong_passwords import WrongPasswords


@dataclass
class Office:
    database: Database
    jobs: Jobs = field(default_factory=Jobs)
    wrong_passwords: WrongPasswords = field(default_factory=WrongPasswords)  # given to change one's own
    # Working it out clears the day, so it is kept until the ledger changes or the day closes.
    in_hand: tuple[object, DayInHand] | None = None


class Post(NamedTuple):
    office: Office
    caller: Caller
    address: Address
    form: FormData

    @property
    def writer(self) -> Writer:
        return self.caller.writer(self.office.database)

    def text(self, name: str) -> str:
        return text_of(self.form, name).strip()

    def number(self, name: str) -> int:
        return Address("", {"number": self.text(name)}).number("number")

    def page_of(self, job: Job) -> str:
        return self.address.live("/work", job=job.id)

    def discard_replaced_job(self) -> Job | None:
        """A form that mends a refused job names it. The job may be gone by now."""
        for job in self.office.jobs.of(self.caller.name):
            if job.id == self.text("replaces"):
                self.office.jobs.discard(job)
                return job
        return None
