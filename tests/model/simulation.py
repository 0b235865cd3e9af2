"""Drives a ledger through a story, as a fallible clerk would, and holds each view against the model."""

from collections import Counter, defaultdict
from contextlib import suppress
from random import Random

import pytest

from steelclear import BadInput, NotReady, Refused
from tests.desk import Desk
from tests.model.broker_story import BrokerStory
from tests.model.bugs import as_an_earlier_edition
from tests.model.comparison import Disagreement, comparable, require_same
from tests.model.facts import (
    Cash,
    Closure,
    Facts,
    Impossible,
    Instruction,
    LastDay,
    Order,
    Price,
    Unspecified,
)

# Over a range of days, these give only the rows that changed.
STANDING_VIEWS = ("warrants", "deliveries", "charges")
# The rows of these views are counted by one of their columns, to show what a run has met.
TALLIED = {"breaches": "kind", "quotas": "status", "orders": "status", "market": "basis"}
TALLIED_AT_THE_END = {"warrants": "status", "deliveries": "status", "charges": "kind"}


def tables(added, cancelled=()):
    lines = defaultdict(list)
    for records, cancel in ((added, ""), (cancelled, "yes")):
        for record in records:
            cells = ["" if value is None else str(value) for value in record]
            lines[",".join([*record._fields, "cancel"])].append(",".join([*cells, cancel]))
    return ["\n".join([heading, *rows]) for heading, rows in lines.items()]


class Simulation:
    def __init__(self, seed, folder, db=None, story=BrokerStory, **options):
        self.seed, self.random = seed, Random(seed)
        self.story = story(self.random, **options)
        self.columns = {view: names.split() for view, names in self.story.model.COLUMNS.items()}
        self.desk = Desk(folder, db)
        self.facts, self.books = Facts(), None
        self.days, self.settled = [], []  # the days imported, and the days settled
        self.believed = {}  # batch: the model's views then, and the days then settled
        self.batches, self.events = [], []
        self.counts = Counter()

    def run(self, earlier_bug=None):
        """With `earlier_bug`, the first days are cleared by an earlier edition that has it, and restated."""
        steps = {
            self.import_days: 6,
            self.settle: 6,
            self.correct: self.story.correction_weight,
            self.resend: 1,
        }
        steps |= {self.blunder: 2, self.replay: 3, self.restart: 1, self.rebuild: 0.5}
        try:
            if earlier_bug:
                self.upgrade(earlier_bug, self.random.randint(8, len(self.story.days)))
            else:
                self.begin()
            while self.settled != self.story.days:
                self.random.choices(list(steps), list(steps.values()))[0]()
            for step in (self.correct, self.blunder, self.restart, self.correct, self.resend):
                step()
            self.audit()
            self.tally()
            self.rebuild()
            self.replay()
        finally:
            self.desk.ledger.close()
        return self.counts + Counter(books=1)

    def hold(self, records, days):
        """A fixed book in place of the story's: import it and settle it."""
        self.desk.ledger.init(self.story.profile)
        self.days = days
        assert self.send(records)
        self.desk.settle(days[-1])
        self.settled = days

    def begin(self):
        self.desk.ledger.init(self.story.profile)
        self.days = self.story.days[:1]
        self.send(self.story.opening())

    def upgrade(self, bug, days):
        with pytest.MonkeyPatch.context() as patch:
            as_an_earlier_edition(patch, bug)
            self.begin()
            while len(self.days) < days:
                self.import_days(one_by_one=0)  # The bug could change an answer.
            self.desk.settle(self.days[-1])
            self.restart()
        self.settled = self.days
        self.restate()

    def restate(self):
        """Results that differ from the model's must be called outdated, and `restate` must mend them all."""
        wrong = False
        try:
            self.compare(self.books.views, self.settled)
        except Disagreement:
            wrong = True
        if wrong and not self.is_outdated():
            raise Disagreement(f"seed {self.seed}: verify calls no result outdated", "verify")
        batch = self.desk.ledger.restate(reason="an upgrade").batch
        self.believed = {batch: (self.books.views, self.settled)}
        self.compare(self.books.views, self.settled)
        if self.is_outdated():
            raise Disagreement(f"seed {self.seed}: results are outdated after restate", "verify")
        self.counts["restatements of wrong results"] += wrong

    def verify(self, seal=None):
        """It must find nothing. Gives its notes."""
        if findings := self.desk.ledger.verify(seal=seal):
            raise Disagreement(f"verify, with seed {self.seed}: {list(findings)[:3]}", "verify")
        return findings.notes

    def is_outdated(self):
        return any("outdated" in note for note in self.verify())

    def import_days(self, one_by_one=2):
        """The next few days, in one batch. The model picks out the instructions that are possible."""
        facts, books, days, records, clear = self.facts, self.books, self.days, [], self.story.model.clear
        for day in self.story.days[len(days) :][: self.random.randint(1, 3)]:
            days = [*days, day]
            sure, groups = self.story.business(day, books)
            records += sure
            try:
                books = clear(facts := self.facts.amended(records), days)
            except Unspecified:
                records, facts, books = self._free_warrants(records, books, days)
            taken, facts, books = self._possible([group for group in groups if group], facts, books, days)
            records += taken
        if records:
            self.days, orders = days, [record for record in records if isinstance(record, Order)]
            singly = orders[len(orders) - self.random.randint(0, one_by_one) :]
            self.send([record for record in records if record not in singly])
            for order in singly:
                self.send_order(order)
        self.days, self.books = days, books

    def _possible(self, groups, facts, books, days):
        """As many of the groups as can be true. All are tried at once, and then by halves."""
        records = [record for group in groups for record in group]
        with suppress(Impossible, Unspecified):
            if records and len((more := facts.amended(records)).records) == len(facts.records) + len(records):
                return records, more, self.story.model.clear(more, days)
        if len(groups) < 2:
            return [], facts, books
        first, facts, books = self._possible(groups[: len(groups) // 2], facts, books, days)
        second, facts, books = self._possible(groups[len(groups) // 2 :], facts, books, days)
        return first + second, facts, books

    def send_order(self, order):
        """One order or cancellation by its own method. The answer must be what the model has at that time."""
        self.facts, ledger = self.facts.amended([order]), self.desk.ledger
        days = [day for day in self.days if day <= order.trading_day]
        tickets = self.story.model.clear(self.facts, days).tickets
        when = {"day": order.trading_day, "time": order.time}
        ticket = [ticket for ticket in tickets if ticket.order.reference == order.reference][-1]
        if order.action == "cancel":
            answer = ledger.cancel_order(order.account, order.order_id, **when)
        else:
            answer = ledger.order(order.account, *order.terms, order_id=order.order_id, **when)
        if answer.status != ticket.status or (order.action == "place" and answer.filled != ticket.filled):
            raise Disagreement(f"seed {self.seed}: {answer}, where the model has {ticket}", "orders")
        self.believed[answer.batch] = (self.books.views, self.settled)
        self.counts["orders answered one by one"] += 1

    def _free_warrants(self, records, books, days):
        """Take back the warrants that the last of these days would leave in a state that no rule covers."""
        for name, warrant in books.deliveries.warrants.items():
            if warrant.status == "submitted":
                records = [*records, Instruction(days[-1], name, "withdraw")]
        facts = self.facts.amended(records)
        return records, facts, self.story.model.clear(facts, days)

    def settle(self):
        waiting = self.days[len(self.settled) :]
        if not waiting:
            return
        days = waiting[: self.random.choice([1, len(waiting), len(waiting)])]
        done = self.desk.settle(days[-1])
        for batch, day in enumerate(days, done.batch - len(days) + 1):
            self.settled = [*self.settled, day]
            self.believed[batch] = (self.books.views, self.settled)
        self.counts["days settled"] += len(days)
        self.compare(self.books.views, days)

    def correct(self):
        choices = self.story.corrections(self.facts, self.books, self.days)
        kind = self.random.choices(list(choices), [2 if "default" in name else 1 for name in choices])[0]
        if self.send(*choices[kind], correct=True):
            self.counts[f"corrections: {kind}"] += 1
            self.compare(self.books.views, self.settled)

    def resend(self):
        records = list(self.facts.records.values())
        self.desk.record(*tables(self.random.sample(records, min(len(records), 60))))
        self.counts["resends"] += 1
        self.check_log(no_new_batch=True)

    def blunder(self):
        """One bad record beside a good one: neither may be booked."""
        random, day, calendar = self.random, self.days[-1], self.story.calendar
        good = self.story.cash(calendar.shift(day, 1))
        if random.random() < 0.6 or not self.settled:
            self.send([good, random.choice(self.story.blunders(day))], correct=True)
        else:
            amended = [cash._replace(amount=cash.amount - 1) for cash in self.facts.of(Cash)]
            bad = random.choice([*amended[-1:], self.story.cash(self.settled[-1])])
            self.refused(BadInput, self.desk.record, *tables([good, bad]))
        held = any(calendar.last_day(code) > day for _, code, *_ in self.books.views[day]["positions"])
        if self.settled == self.days and held and self.story.profile == "shfe":
            self.refused(NotReady, self.desk.settle, calendar.shift(day, 1))

    def replay(self):
        batch = self.random.choice(list(self.believed))
        views, settled = self.believed[batch]
        if settled:
            self.compare(views, [self.random.choice([settled[-1], self.random.choice(settled)])], batch)
            self.counts["replays of an earlier batch"] += 1

    def restart(self):
        self.desk.ledger.close()
        self.desk = Desk(self.desk.folder, self.desk.db)
        self.counts["restarts"] += 1

    def rebuild(self):
        self.desk.ledger.rebuild()
        self.counts["rebuilds"] += 1
        self.check_log(no_new_batch=True)
        self.compare(self.books.views, self.settled)

    def audit(self):
        self.check_log()
        self.verify(seal=self.batches[0]["seal"])

    def tally(self):
        """Count what the book came to hold, to show what a run has met."""
        for day, views in self.books.views.items():
            for view, column in (TALLIED | (TALLIED_AT_THE_END if day == self.days[-1] else {})).items():
                self.counts.update(f"{view}: {value}" for value in self._column(views, view, column))
            self.counts["forced orders"] += self._column(views, "orders", "order_id").count("forced")
            collateral = self._column(views, "margin", "collateral")
            self.counts["days of an account with collateral"] += sum(amount > 0 for amount in collateral)
            self.counts["fills"] += len(views["fills"])
        self.counts["locked days"] += sum(bool(price.locked) for price in self.facts.of(Price))

    def _column(self, views, view, column):
        """Empty if this story's model has no such column."""
        names = self.columns.get(view, [])
        return [row[names.index(column)] for row in views[view]] if column in names else []

    def reckon(self, added, cancelled):
        """A change of calendar is never refused for a warrant, delivery or charge row: it overtakes it."""
        facts = self.facts.amended(added, cancelled)
        days = [day for day in self.days if facts.calendar(day).is_open(day)]
        while True:
            try:
                return facts, days, self.story.model.clear(facts, days)
            except Impossible as fault:
                if not (fault.row and any(isinstance(r, Closure | LastDay) for r in (*added, *cancelled))):
                    raise
                facts = facts.overtaking(fault.row)

    def send(self, added, cancelled=(), correct=False):
        """Import the records. The ledger must take them if, and only if, the model finds them possible."""
        record = self.desk.correct if correct else self.desk.record
        try:
            facts, days, books = self.reckon(added, cancelled)
        except Unspecified:
            self.counts["corrections not tried, as no rule covers them"] += 1
            return False
        except Impossible as cause:
            self.refused(BadInput, record, *tables(added, cancelled), cause=cause)
            return False
        if not added and not cancelled:
            return False
        try:
            batch = record(*tables(added, cancelled)).batch
        except Refused as refusal:
            raise Disagreement(
                f"seed {self.seed}: the model takes what the ledger refused: {refusal}"
            ) from refusal
        self.facts, self.days, self.books = facts, days, books
        self.settled = [day for day in self.settled if day in days]
        self.story.calendar = facts.calendar(self.story.last)
        self.believed[batch] = (books.views, self.settled)
        self.counts["imports"] += not correct
        return True

    def refused(self, error, command, *arguments, cause=None):
        self.check_log()
        try:
            command(*arguments)
        except error:
            self.counts["refusals"] += 1
            self.check_log(no_new_batch=True)
        else:
            raise Disagreement(f"seed {self.seed}: the ledger took {arguments}, in spite of {cause or error}")

    def check_log(self, no_new_batch=False):
        """Batches and events are numbered without gaps, and those seen before are as they were."""
        batches, events = (
            list(self.desk.ledger.show(view, as_of="2099-12-31")) for view in ("batches", "events")
        )
        for rows, before, number in ((batches, self.batches, "batch"), (events, self.events, "position")):
            numbers = [row[number] for row in rows]
            if rows[: len(before)] != before or numbers != list(range(1, len(rows) + 1)):
                raise Disagreement(f"seed {self.seed}: the log was altered, by {number}")
        if no_new_batch and len(batches) != max(self.believed):
            raise Disagreement(f"seed {self.seed}: batch {len(batches)} should not exist")
        self.batches, self.events = batches, events

    def compare(self, views, days, known_at=None):
        show = self.desk.ledger.show
        for view, columns in self.columns.items() if days else ():
            if view in STANDING_VIEWS or len(days) == 1:
                chosen = dict.fromkeys([days[-1], self.random.choice(days)])
                shown = {day: show(view, as_of=day, known_at=known_at) for day in chosen}
            else:
                shown = {day: [] for day in days}
                for row in show(view, from_day=days[0], as_of=days[-1], known_at=known_at):
                    shown[row["trading_day"]].append(row)
            for day, rows in shown.items():
                where = f"seed {self.seed}: {view} on {day}, as known at {known_at or 'present'}"
                require_same(where, view, columns, views[day][view], comparable(view, columns, rows))
                self.counts["rows compared"] += len(rows)
