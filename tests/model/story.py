"""What a simulation asks of a made-up book."""

from abc import ABC, abstractmethod
from itertools import count

from tests.model import books
from tests.model.dates import USUAL


class Story(ABC):
    """Seeded records for the days from `first` to `last`. The simulation keeps `calendar` up to date."""

    profile, model, calendar = "shfe", books, USUAL
    correction_weight = 4  # among the simulation's steps, beside 6 for importing and 6 for settling

    def __init__(self, random):
        self.random, self._numbers = random, count(1)

    @property
    def days(self):
        return self.calendar.trading_days(self.first, self.last)

    @abstractmethod
    def opening(self):
        """The first day's records."""

    @abstractmethod
    def business(self, day, books):
        """The day's records that are sure to be possible, and groups of others for the model to try."""

    @abstractmethod
    def corrections(self, facts, books, days):
        """By name, what each would add and cancel. The model decides whether it is possible."""

    @abstractmethod
    def blunders(self, day):
        """Records that are probably impossible."""

    @abstractmethod
    def cash(self, day):
        """A new movement of cash, which is always possible."""

    def one_of_each(self, facts, *tables):
        """None for a table that has no record."""
        return [self.random.choice(facts.of(table) or [None]) for table in tables]


def clock(seconds):
    """The time of day, that many seconds after midnight."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
