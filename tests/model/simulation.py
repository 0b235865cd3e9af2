"""Drives a ledger through a story, as a fallible clerk would, and holds each view against the model."""

from collections import Counter, defaultdict
from contextlib import suppress
from datetime import timedelta
from random import Random

from steelclear import BadInput, NotReady, Refused
from tests.desk import Desk
from tests.model import rules
from tests.model.books import COLUMNS, clear
from tests.model.facts import (
    Account,
    Cash,
    Facts,
    Fill,
    Impossible,
    Instruction,
    Notice,
    Price,
    Terms,
    Unspecified,
)
from tests.model.story import NAMES, Story

# Over a range of days, these two give only the rows that changed.
STANDING_VIEWS = ("warrants", "deliveries")


class Disagreement(AssertionError):
    """The ledger and the model differ: in these columns of this view, if it is about one."""

    def __init__(self, message, view=None, columns=()):
        super().__init__(message)
        self.view, self.columns = view, columns


def tables(added, cancelled=()):
    lines = defaultdict(list)
    for records, cancel in ((added, ""), (cancelled, "yes")):
        for record in records:
            cells = ["" if value is None else str(value) for value in record]
            lines[",".join([*record._fields, "cancel"])].append(",".join([*cells, cancel]))
    return ["\n".join([heading, *rows]) for heading, rows in lines.items()]


def comparable(view, rows):
    """The ledger's rows as the model gives them: a finding once, and the journal netted by book."""
    rows = [tuple(row[column] for column in COLUMNS[view].split()) for row in rows]
    if view != "journal":
        return set(rows) if view == "breaches" else rows
    net = Counter()
    for account, book, amount in rows:
        net[account, book] += amount
    if net.total():
        raise Disagreement(f"journal: the day's postings come to {net.total()}")
    return [(*key, amount) for key, amount in net.items() if amount]


class Simulation:
    def __init__(self, seed, folder, db=None, price_folder=None):
        self.seed, self.random = seed, Random(seed)
        self.story = Story(self.random, price_folder)
        self.desk = Desk(folder, db)
        self.facts, self.books = Facts(), None
        self.days, self.settled = [], []  # the days imported, and the days settled
        self.believed = {}  # batch: the model's views then, and the days then settled
        self.batches, self.events = [], []
        self.counts = Counter()

    def run(self):
        steps = {self.import_days: 6, self.settle: 6, self.correct: 7, self.resend: 1, self.blunder: 2}
        steps |= {self.replay: 3, self.restart: 1, self.rebuild: 0.5}
        try:
            self.days = self.story.days[:1]
            self.send(self.story.opening())
            self.settle()
            while self.settled != self.story.days:
                self.random.choices(list(steps), list(steps.values()))[0]()
            for step in (self.correct, self.blunder, self.restart, self.correct, self.resend):
                step()
            self.audit()
            self.rebuild()
            self.replay()
        finally:
            self.desk.ledger.close()
        return self.counts + Counter(books=1)

    def import_days(self):
        """The next few days, in one batch. The model picks out the warrant instructions that are possible."""
        facts, books, days, records = self.facts, self.books, self.days, []
        for day in self.story.days[len(days) :][: self.random.randint(1, 3)]:
            days = [*days, day]
            business = self.story.warrant_business(day, books)
            records += self.story.day_prices(day) + self.story.trading(day, books)
            try:
                books = clear(facts := self.facts.amended(records), days)
            except Unspecified:
                records, facts, books = self._free_warrants(records, books, days)
            for group in filter(None, business):
                with suppress(Impossible, Unspecified):
                    books = clear(facts.amended(group), days)
                    facts, records = facts.amended(group), records + group
        if records:
            self.days = days
            self.send(records)

    def _free_warrants(self, records, books, days):
        """Take back the warrants that the last of these days would leave in a state that no rule covers."""
        for name, warrant in books.deliveries.warrants.items():
            if warrant.status == "submitted":
                records = [*records, Instruction(days[-1], name, "withdraw")]
        facts = self.facts.amended(records)
        return records, facts, clear(facts, days)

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
        random, story, day = self.random, self.story, self.random.choice(self.days[1:] or self.days)
        fill, cash, price, terms, notice, instruction = (
            random.choice(self.facts.of(table) or [None])
            for table in (Fill, Cash, Price, Terms, Notice, Instruction)
        )
        tick = rules.spec(price.contract).tick * random.choice([-7, -1, 2, 9])
        earlier = day - timedelta(random.randint(0, 4))
        choices = {
            "late cash": ([story.cash(day)], []),
            "amended cash": ([cash._replace(amount=cash.amount * 2)], []),
            "cancelled cash": ([], [cash]),
            "amended price": ([price._replace(settlement=price.settlement + tick)], []),
            "back-dated terms": ([story.terms(earlier)], []),
            "back-dated notice": ([story.notice(earlier)], []),
            "amended account": (
                [Account("YARD", "company", random.choice(["YARD", "FUND"]), random.choice(NAMES[:2]))],
                [],
            ),
        }
        if terms and notice:
            choices["cancelled terms or notice"] = ([], [random.choice([terms, notice])])
        if fill:
            choices["late fill"] = ([story.any_fill(day, self.books.views[day]["positions"])], [])
            choices["amended fill price"] = ([fill._replace(price=fill.price + 5)], [])
            choices["amended fill lots"] = ([fill._replace(lots=random.choice([1, fill.lots * 2]))], [])
            choices["cancelled fill"] = ([], [fill])
        if instruction:
            choices["cancelled warrant instruction"] = ([], [instruction])
            if instruction.premium is not None:
                choices["amended warrant"] = ([instruction._replace(premium=instruction.premium + 10)], [])
        kind = random.choices(list(choices), [2 if "fill" in name else 1 for name in choices])[0]
        if self.send(*choices[kind], correct=True):
            self.counts[f"corrections: {kind}"] += 1
            self.compare(self.books.views, self.settled)

    def resend(self):
        records = list(self.facts.records.values())
        self.desk.record(*tables(self.random.sample(records, min(len(records), 60))))
        self.counts["resends"] += 1
        self.log_has_grown(by_nothing=True)

    def blunder(self):
        """One bad record beside a good one: neither may be booked."""
        random, day = self.random, self.days[-1]
        fill = self.story.any_fill(day, [])._replace(trade_id=9999)
        cash = random.choice(self.facts.of(Cash))
        good = self.story.cash(rules.shift(day, 1))
        impossible = [
            fill._replace(offset="close", lots=99_999),
            fill._replace(account="NOBODY"),
            fill._replace(price=fill.price + rules.spec(fill.contract).tick * rules.fen("0.2")),
            fill._replace(contract=rules.contract_of("rb", day, random.choice([-1, 13]))),
            Instruction(day, "UNKNOWN", "pledge"),
        ]
        if random.random() < 0.6:
            self.send([good, random.choice(impossible)], correct=True)
        else:
            needs_correction = [cash._replace(amount=cash.amount + 1), self.story.cash(self.settled[-1])]
            self.refused(BadInput, self.desk.record, *tables([good, random.choice(needs_correction)]))
        held = self.books.views[day]["positions"]
        if self.settled == self.days and any(rules.last_day(code) > day for _, code, *_ in held):
            self.refused(NotReady, self.desk.settle, rules.shift(day, 1))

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
        self.log_has_grown(by_nothing=True)
        self.compare(self.books.views, self.settled)

    def audit(self):
        self.log_has_grown()
        if findings := self.desk.ledger.verify(seal=self.batches[0]["seal"]):
            raise Disagreement(f"verify, with seed {self.seed}: {list(findings)[:3]}")
        for views in self.books.views.values():
            self.counts.update(f"findings: {kind}" for kind, *_ in views["breaches"])
        self.counts["locked days"] += sum(bool(price.locked) for price in self.facts.of(Price))
        self.counts["fills"] += len(self.facts.of(Fill))
        self.counts["warrants"] += len(self.books.deliveries.warrants)
        self.counts.update(
            f"deliveries: {due.status(self.days[-1])}" for due in self.books.deliveries.obligations
        )

    def send(self, added, cancelled=(), correct=False):
        """Import the records. The ledger must take them if, and only if, the model finds them possible."""
        facts, record = (
            self.facts.amended(added, cancelled),
            self.desk.correct if correct else self.desk.record,
        )
        try:
            books = clear(facts, self.days)
        except Unspecified:
            self.counts["corrections not tried, as no rule covers them"] += 1
            return False
        except Impossible as cause:
            self.refused(BadInput, record, *tables(added, cancelled), cause=cause)
            return False
        try:
            batch = record(*tables(added, cancelled)).batch
        except Refused as refusal:
            raise Disagreement(
                f"seed {self.seed}: the model takes what the ledger refused: {refusal}"
            ) from refusal
        self.facts, self.books = facts, books
        self.believed[batch] = (books.views, self.settled)
        self.counts["imports"] += not correct
        return True

    def refused(self, error, command, *arguments, cause=None):
        self.log_has_grown()
        try:
            command(*arguments)
        except error:
            self.counts["refusals"] += 1
            self.log_has_grown(by_nothing=True)
        else:
            raise Disagreement(f"seed {self.seed}: the ledger took {arguments}, in spite of {cause or error}")

    def log_has_grown(self, by_nothing=False):
        """Batches and events are numbered without gaps, and those seen before are as they were."""
        batches, events = (
            list(self.desk.ledger.show(view, as_of="2099-12-31")) for view in ("batches", "events")
        )
        for rows, before, number in ((batches, self.batches, "batch"), (events, self.events, "position")):
            if rows[: len(before)] != before or [row[number] for row in rows] != list(
                range(1, len(rows) + 1)
            ):
                raise Disagreement(f"seed {self.seed}: the log was altered, by {number}")
        if by_nothing and len(batches) != max(self.believed):
            raise Disagreement(f"seed {self.seed}: batch {len(batches)} should not exist")
        self.batches, self.events = batches, events

    def compare(self, views, days, known_at=None):
        show = self.desk.ledger.show
        for view in COLUMNS:
            if view in STANDING_VIEWS or len(days) == 1:
                chosen = dict.fromkeys([days[-1], self.random.choice(days)])
                shown = {day: show(view, as_of=day, known_at=known_at) for day in chosen}
            else:
                shown = {day: [] for day in days}
                for row in show(view, from_day=days[0], as_of=days[-1], known_at=known_at):
                    shown[row["trading_day"]].append(row)
            for day, rows in shown.items():
                ours, theirs = Counter(views[day][view]), Counter(comparable(view, rows))
                if ours != theirs:
                    self.differ(view, day, known_at, ours - theirs, theirs - ours)
                self.counts["rows compared"] += len(rows)

    def differ(self, view, day, known_at, ours, theirs):
        columns = [
            column
            for n, column in enumerate(COLUMNS[view].split())
            if Counter(row[n] for row in ours) != Counter(row[n] for row in theirs)
        ]
        lines = [
            f"seed {self.seed}: {view} on {day}, as known at {known_at or 'present'}, differs in {columns}"
        ]
        lines.append(f"       {COLUMNS[view]}")
        for source, rows in (("model ", ours), ("ledger", theirs)):
            lines += sorted(f"{source} {' '.join(map(str, row))}" for row in rows)[:5]
        raise Disagreement("\n".join(lines), view, columns)
