"""One statement against the ledger's books for its account and day, by the statement's own method."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from steelclear.domain.account.funds import CASH_ENTRIES
from steelclear.domain.contract.life import product_of
from steelclear.domain.money import price
from steelclear.domain.sentences import recorded
from steelclear.domain.words import PositionKey
from steelclear.formats.statement import Funds, Position, Statement
from steelclear.projections.breaks import FILLS_THAT_DIFFER
from steelclear.reconciliation import positions
from steelclear.reconciliation.cash import total_findings
from steelclear.reconciliation.fees import FeeCheck
from steelclear.reconciliation.fills import FillPairing
from steelclear.reconciliation.findings import KINDS, STATEMENT, Finding, following, in_money
from steelclear.reconciliation.margin import Line, MarginCheck
from steelclear.reconciliation.market import price_finding
from steelclear.statements.books import AccountBooks
from steelclear.statements.funds import draw_funds, held_pnl_fen

_PNL_ROOTS = ("fill", "price", "previous_price", "position", "cost")


class StatementCheck:
    def __init__(self, books: AccountBooks, statement: Statement) -> None:
        self._books, self._statement, self._method = books, statement, statement.method
        self._our_funds = draw_funds(books, statement.method).funds
        self._fills, merged = [stated.fill for stated in statement.fills], "merged_fills" in statement.gaps
        self.pairing = FillPairing(books.inputs.fills, self._fills, STATEMENT, merged, purposes=True)
        stated_fees = {stated.fill.key: stated.fee_fen for stated in statement.fills}
        self.fees = FeeCheck(books, self.pairing.matches, stated_fees, STATEMENT, merged)
        products: dict[str, list[Position]] = defaultdict(list)
        for row in statement.positions:
            if row.contract in books.day.close.contracts:
                products[product_of(row.contract)].append(row)
        self.margins = [MarginCheck(books, rows) for rows in products.values()]
        self.cash = (
            [moved.amount_fen for moved in books.settled.movements if moved.entry in CASH_ENTRIES],
            [moved.amount_fen for moved in statement.cash],
        )
        # Each step reads what the ones before it found, to tell a root cause from a consequence.
        self.findings = list(self.pairing.findings)
        steel = self._prices, self._positions, self._fees, self._margin, self._pnl
        for step in (*steel, self._funds, self._other_margin, self._totals):
            self.findings += list(step())

    def _after(self, finding: Finding, kinds: Iterable[str], within: str | None = "") -> Finding:
        """The finding as a consequence, if a contract starting with `within` has a root of those kinds."""
        roots = {
            each.kind
            for each in self.findings
            if each.root and each.kind in kinds and (each.contract or "").startswith(within or "")
        }
        if not roots:
            return finding
        return following(finding, *(kind for kind in KINDS if kind in roots), within=within)

    def _prices(self) -> Iterator[Finding]:
        day, marks = self._books.day, self._books.marks
        for contract, row in {row.contract: row for row in self._statement.positions}.items():
            settled, before = day.close.contracts.get(contract), day.before.contracts.get(contract)
            if settled and settled.settlement_fen not in (None, row.settlement_fen):
                prices = settled.settlement_fen or 0, row.settlement_fen
                yield price_finding(contract, *prices, before, STATEMENT)._replace(line=row.line)
        previous = {row.contract: row.previous_settlement_fen for row in self._statement.closed_lots}
        previous |= {row.contract: row.previous_settlement_fen for row in self._statement.positions}
        for contract, fen in previous.items():
            if fen and marks.get(contract, fen) != fen:
                ours, theirs = price(marks[contract]), price(fen)
                cause = recorded(
                    "wrong_previous_price",
                    paper=STATEMENT,
                    outside_price_fen=fen,
                    ledger_price_fen=marks[contract],
                )
                yield Finding("previous_price", contract, ours, theirs, cause)

    def _positions(self) -> Iterator[Finding]:
        books = self._books
        theirs: positions.Lots = Counter()
        for row in self._statement.positions:
            theirs[PositionKey(row.contract, "long", row.purpose)] += row.long_lots
            theirs[PositionKey(row.contract, "short", row.purpose)] += row.short_lots
        by_fills = positions.traded_lots(books.inputs.fills)
        by_fills.subtract(positions.traded_lots(self._fills))
        ours, listed = positions.Holdings.of(books.settled), positions.Holdings()
        yield from positions.position_findings(ours.lots, theirs, STATEMENT, by_fills)
        for lot in self._statement.open_lots:
            listed.add(lot.key, lot.lots, lot.lots * lot.open_price_fen)
        for finding in positions.cost_findings(ours, listed, books.quotes, STATEMENT):
            yield self._after(finding, ["fill"], finding.contract)

    def _fees(self) -> Iterator[Finding]:
        yield from self.fees.findings()
        ours_paired = {fill.key for match in self.pairing.matches for fill in match.ledger}
        theirs_paired = {fill.key for match in self.pairing.matches for fill in match.outside}
        trades, stated = self._books.trades, self._statement.fills
        ours = [(each.fill.contract, each.fee_fen) for each in trades if each.fill.key not in ours_paired]
        theirs = [(each.fill.contract, each.fee_fen) for each in stated if each.fill.key not in theirs_paired]
        for finding in _by_contract("fees", ours, theirs):
            yield following(finding, "fill", within=finding.contract)._replace(ref=FILLS_THAT_DIFFER)

    def _margin(self) -> Iterator[Finding]:
        ours, theirs, net = Counter[Line](), Counter[Line](), Counter[str]()
        for position in self._books.settled.positions:
            ours[Line(position.contract, position.purpose)] += position.charged_fen
            net[product_of(position.contract)] += position.charged_fen
        for row in self._statement.positions:
            theirs[Line(row.contract, row.purpose)] += row.margin_fen
            net[product_of(row.contract)] -= row.margin_fen
        causes = {line: cause for check in self.margins for line, cause in check.causes.items()}
        for line in sorted({*ours, *theirs}):
            contract, product = line.contract, product_of(line.contract)
            # Brokers differ in which row shows the larger side's margin, so the product's total decides.
            if ours[line] != theirs[line] and net[product]:
                finding = in_money("margin", contract, ours[line], theirs[line], causes.get(line, ""))
                if line not in causes:
                    finding = following(finding, "margin", within=product)
                    finding = finding._replace(cause=recorded("follows_larger_side"))
                    finding = self._after(finding, ("fill", "price", "position"), product)
                yield finding._replace(ref=line.purpose)

    def _pnl(self) -> Iterator[Finding]:
        books, statement, method = self._books, self._statement, self._method
        closed = _by_contract(
            "close_pnl",
            [(traded.fill.contract, traded.pnl_fen(method)) for traded in books.trades],
            [(stated.fill.contract, stated.close_pnl_fen) for stated in statement.fills],
        )
        held = _by_contract(
            "position_pnl" if method == "mark_to_market" else "floating_pnl",
            [(position.contract, held_pnl_fen(position, method)) for position in books.settled.positions],
            [(row.contract, row.pnl_fen) for row in statement.positions],
        )
        carried = {lots.contract for lots in books.inputs.carried}
        for finding in (*closed, *held):
            cause = recorded("wrong_pnl")
            if method == "trade_for_trade":
                cause = recorded("older_lots_differ")
            elif finding.contract in carried:
                cause = recorded("carried_in_today")
            yield self._after(finding._replace(cause=cause), _PNL_ROOTS, finding.contract)

    def _funds(self) -> Iterator[Finding]:
        books, statement = self._books, self._statement
        ours, theirs = self._our_funds, statement.funds
        yield from total_findings(*self.cash, STATEMENT)
        steel = sum(traded.pnl_fen(self._method) - traded.fee_fen for traded in books.trades)
        steel += sum(held_pnl_fen(position, self._method) for position in books.settled.positions)
        stated = sum(each.close_pnl_fen - each.fee_fen for each in statement.fills)
        stated += sum(row.pnl_fen for row in statement.positions)
        our_rest, their_rest = _gain_fen(ours) - steel, _gain_fen(theirs) - stated
        # The methods put other products' earlier floating profit on different lines.
        if ours.opening_fen + our_rest != theirs.opening_fen + their_rest:
            if ours.opening_fen != theirs.opening_fen:
                cause = recorded("opening_balance_differs")
                yield in_money("opening_balance", None, ours.opening_fen, theirs.opening_fen, cause)
            if our_rest != their_rest:
                cause = recorded("other_products_differ" if books.inputs.other else "other_products_missing")
                yield in_money("other_products", None, our_rest, their_rest, cause)

    def _other_margin(self) -> Iterator[Finding]:
        books, statement = self._books, self._statement
        ours = _tied_up_fen(self._our_funds) - sum(each.charged_fen for each in books.settled.positions)
        theirs = _tied_up_fen(statement.funds) - sum(row.margin_fen for row in statement.positions)
        if ours != theirs:
            cause = recorded("other_margin_differs" if books.inputs.other else "other_margin_missing")
            yield in_money("other_margin", None, ours, theirs, cause)

    def _totals(self) -> Iterator[Finding]:
        ours, theirs, cause = self._our_funds, self._statement.funds, recorded("unexplained")
        if ours.equity_fen != theirs.equity_fen:
            finding = in_money("equity", None, ours.equity_fen, theirs.equity_fen, cause)
            yield self._after(finding, [kind for kind in KINDS if "margin" not in kind])
        if ours.available_fen != theirs.available_fen:
            finding = in_money("available", None, ours.available_fen, theirs.available_fen, cause)
            yield self._after(finding, KINDS)


def _tied_up_fen(funds: Funds) -> int:
    return funds.equity_fen - funds.available_fen


def _gain_fen(funds: Funds) -> int:
    return funds.equity_fen - funds.opening_fen - funds.cash_fen


def _by_contract(kind: str, ours: list[tuple[str, int]], theirs: list[tuple[str, int]]) -> list[Finding]:
    sums: dict[str, list[int]] = defaultdict(lambda: [0, 0])
    for side, amounts in enumerate((ours, theirs)):
        for contract, fen in amounts:
            sums[contract][side] += fen
    return [in_money(kind, code, own, stated, "") for code, (own, stated) in sums.items() if own != stated]
