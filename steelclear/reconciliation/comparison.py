"""One run: each day of the outside files against the ledger, with an account of what was covered."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date

from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import CashMoved, LotsCarriedIn
from steelclear.domain.sentences import recorded
from steelclear.formats.reading import Reading
from steelclear.formats.statement import Statement
from steelclear.messages import N_
from steelclear.reconciliation import market, positions
from steelclear.reconciliation.cash import CashPairing, is_netted
from steelclear.reconciliation.coverage import Coverage
from steelclear.reconciliation.fees import FeeCheck
from steelclear.reconciliation.fills import FillPairing, fill_ref
from steelclear.reconciliation.findings import FILE, Break, Finding, Scope, uncompared
from steelclear.reconciliation.outside import OutsideDay, by_day
from steelclear.reconciliation.statements import StatementCheck
from steelclear.reconciliation.terms import ImpliedTerms
from steelclear.statements.books import DayBooks
from steelclear.store.book import Book

_NETTED = N_(
    "the cash of {count:,} account-day(s) agrees only in total: its movements differ, and have no ref to "
    "match"
)

Period = tuple[date | None, date | None]  # where an end is None, the files' own


class Comparison:
    def __init__(
        self, book: Book, readings: Sequence[Reading], complete: Period | None, only: Collection[date] = ()
    ) -> None:
        """`complete` says that the files cover every account and day, and not only those that they name."""
        self._book, self.complete = book, complete
        self.readings, self.breaks = readings, list[Break]()
        self.scopes: dict[Scope, list[Reading]] = {}  # what was compared, and with which files
        self.days: dict[str, set[date]] = defaultdict(set)  # those compared, by the file's hash
        # Both are by template, which has a place for the count.
        self.compared: Counter[str] = Counter()
        self.caveats: Counter[str] = Counter()
        self.remarks: list[str] = []
        self.terms = ImpliedTerms()
        days = by_day(readings)
        accounts = set[str]().union(*(outside.accounts() for outside in days.values()))
        self._known = set(book.register if complete else book.register.pick(accounts))
        self._settled = set(book.settled_days)
        self._coverage = Coverage(book, days, *complete) if complete else None
        spanned = book.reference.calendar.days(min(days), max(days)) if days else ()
        # The days for which no file has a row.
        self.skipped = sorted((self._coverage.days if self._coverage else set(spanned)) - days.keys())
        for day in sorted(only or {*days, *(self.skipped if complete else ())}):
            self._day(day, days.get(day) or OutsideDay())

    def at(self, batch: int, days: Collection[date]) -> "Comparison":
        """Some days of the same files, against the books of an earlier batch."""
        return Comparison(Book(self._book.connection, batch), self.readings, self.complete, days)

    def _day(self, day: date, outside: OutsideDay) -> None:
        if self.complete:
            outside.cover(self._known)
        books = DayBooks(self._book, day, self._known if self.complete else outside.accounts())
        if self._coverage and day in self._coverage.days:
            for scope, gap in self._coverage.left_out(books, outside):
                if gap:
                    self.breaks.append(Break(scope, None, gap))
                else:
                    self.scopes[scope] = self._coverage.readings[scope.against]
        self._market(books, outside)
        for reading, statement in outside.statements:
            self._statement(books, reading, statement)
        for account, fills in outside.fills.items():
            self._fills(books, account, fills)
        for account, lots in outside.lots.items():
            self._lots(books, account, lots)
        for account, cash in outside.cash.items():
            self._cash(books, account, cash)

    def _add(
        self,
        scope: Scope,
        readings: Sequence[Reading],
        findings: Iterable[Finding],
        sources: Mapping[str | None, Reading] | None = None,
    ) -> None:
        """A finding is put down to the file that `sources` gives for its ref, or else to the first."""
        self.scopes[scope] = [*self.scopes.get(scope, ()), *readings]
        for reading in readings:
            self.days[reading.sha256].add(scope.day)
        self.breaks += [Break(scope, (sources or {}).get(each.ref, readings[0]), each) for each in findings]

    def _is_unknown(self, scope: Scope, readings: Sequence[Reading], has_rows: bool = True) -> bool:
        if has_rows and scope.account not in self._known:
            cause = recorded("unknown_account", account=scope.account)
            self._add(scope, readings, [uncompared("account", cause)])
        return scope.account not in self._known

    def _unchecked(self, scope: Scope, reading: Reading) -> None:
        cause = recorded("day_not_settled", day=scope.day, batch=self._book.batch)
        if scope.day in self._settled:
            cause = recorded("opened_later", account=scope.account, day=scope.day)
        self.breaks.append(Break(scope, reading, uncompared("unchecked", cause)))

    def _market(self, books: DayBooks, outside: OutsideDay) -> None:
        for reading, price in outside.prices:
            findings = market.price_findings(books, price)
            if findings is None:
                lacking = N_(
                    "{count:,} price(s) were not compared: the ledger has none for that contract and day"
                )
                self.caveats[lacking] += 1
            else:
                self.compared[N_("{count:,} price(s)")] += 1
                self._add(Scope("prices", books.day, price.contract), [reading], findings)
        for reading, notice in outside.rates:
            if settled := books.close.contracts.get(notice.product):
                self.compared[N_("{count:,} margin rate(s)")] += 1
                scope = Scope("parameters", books.day, notice.product)
                self._add(scope, [reading], market.rate_findings(settled, notice))
            else:
                self.caveats[N_("{count:,} margin rate(s) were not compared: their day is not settled")] += 1

    def _statement(self, books: DayBooks, reading: Reading, statement: Statement) -> None:
        scope = Scope("statement", books.day, statement.account)
        if self._is_unknown(scope, [reading]):
            return
        if not (account := books.of(statement.account)):
            self._unchecked(scope, reading)
            return
        check = StatementCheck(account, statement)
        self._add(scope, [reading], check.findings)
        self._count_fills(len(statement.fills), check.pairing)
        self.compared[N_("{count:,} position(s)")] += sum(
            bool(r.long_lots) + bool(r.short_lots) for r in statement.positions
        )
        self.compared[N_("{count:,} statement(s) with their prices, P&L, fees, margin, cash and equity")] += 1
        mixed = N_("{count:,} statement(s) hold other products, which are compared only in total")
        self.caveats[mixed] += any(statement.other)
        self.caveats[_NETTED] += is_netted(*check.cash)
        rates = {line: rate for margin in check.margins for line, rate in margin.rates.items()}
        self.terms.observe(statement.account, account.quotes, rates, check.fees.stated)

    def _count_fills(self, count: int, pairing: FillPairing) -> None:
        self.compared[N_("{count:,} fill(s)")] += count
        loosely = N_(
            "{count:,} fill(s) were matched by their terms, as the ledger numbers or splits them differently"
        )
        self.caveats[loosely] += pairing.matched_loosely

    def _fills(self, books: DayBooks, account: str, parts: list[tuple[Reading, list[Fill]]]) -> None:
        scope, readings = Scope("trades", books.day, account), [reading for reading, _ in parts]
        # A fill that is in several files, or twice in one, counts once.
        given = {fill.terms: (reading, fill) for reading, fills in parts for fill in fills}.values()
        if self._is_unknown(scope, readings, has_rows=bool(given)):
            return
        purposes = all("purpose" in reading.columns for reading in readings)
        theirs = [fill for _, fill in given]
        pairing = FillPairing(books.inputs_of(account).fills, theirs, FILE, merged=False, purposes=purposes)
        self._count_fills(len(theirs), pairing)
        self._add(scope, readings, pairing.findings, {fill_ref(fill): reading for reading, fill in given})
        stated = {
            fill.key: reading.stated_fees[books.day, account, *fill.key]
            for reading, fill in given
            if (books.day, account, *fill.key) in reading.stated_fees
        }
        if stated and (settled := books.of(account)):
            fees = FeeCheck(settled, pairing.matches, stated, FILE)
            self.compared[N_("{count:,} fee(s)")] += sum(map(len, fees.stated.values()))
            self._add(scope._replace(against="fees"), readings, fees.findings())
            self.terms.observe(account, settled.quotes, {}, fees.stated)
        else:
            unsettled = N_("the fees of {count:,} fill(s) were not compared: their day is not settled")
            not_given = N_("the fees of {count:,} fill(s) were not compared: the file gives none")
            self.caveats[unsettled if stated else not_given] += len(theirs)

    def _lots(self, books: DayBooks, account: str, parts: list[tuple[Reading, list[LotsCarriedIn]]]) -> None:
        scope, readings = Scope("positions", books.day, account), [reading for reading, _ in parts]
        # As on import, a row that is in several files counts once.
        rows = list({(row.key, row.lots): row for _, some in parts for row in some}.values())
        if self._is_unknown(scope, readings, has_rows=bool(rows)):
            return
        if not (settled := books.close.accounts.get(account)):
            if rows:
                self._unchecked(scope, readings[0])
            return
        purposes = all("purpose" in reading.columns for reading in readings)
        ours, theirs = positions.Holdings.of(settled, purposes), positions.Holdings(purposes)
        for row in rows:
            theirs.add(row.position, row.lots, row.lots * row.open_price_fen)
        self.compared[N_("{count:,} position(s)")] += len(theirs.lots)
        findings = list(positions.position_findings(ours.lots, theirs.lots, FILE))
        if all(row.open_price_fen for row in rows):
            findings += positions.cost_findings(ours, theirs, books.market.quotes_for(account), FILE)
        else:
            unpriced = N_("the opening prices of {count:,} position(s) were not compared: none are given")
            self.caveats[unpriced] += len(theirs.lots)
        self._add(scope, readings, findings)

    def _cash(self, books: DayBooks, account: str, parts: list[tuple[Reading, list[CashMoved]]]) -> None:
        scope, readings = Scope("cash", books.day, account), [reading for reading, _ in parts]
        given = {moved.key: (reading, moved) for reading, some in parts for moved in some}.values()
        if self._is_unknown(scope, readings, has_rows=bool(given)):
            return
        refs = any("ref" in reading.columns for reading in readings)
        pairing = CashPairing(books.inputs_of(account).cash, [moved for _, moved in given], refs)
        self.compared[N_("{count:,} cash movement(s)")] += len(given)
        self.caveats[_NETTED] += pairing.netted
        self._add(scope, readings, pairing.findings, {moved.ref: reading for reading, moved in given})
