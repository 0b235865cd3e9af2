"""Which breaks follow from which, across days, accounts and files."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import get_args

from steelclear.domain.calendar import Calendar
from steelclear.domain.contract.life import product_of
from steelclear.domain.sentences import clauses, recorded
from steelclear.domain.words import Purpose
from steelclear.reconciliation.fee_rates import StatedFee, Tariff, implied_tariffs
from steelclear.reconciliation.findings import KINDS, Break, Finding, Scope

_RIVAL_FEE = re.compile(r" \([^()]* fits too\)")
_FEES_KEPT = 200  # enough to know a rate exactly


def traced(breaks: Sequence[Break], calendar: Calendar, earlier: Iterable[Break] = ()) -> list[Break]:
    """One fault is a root only where it first shows. Roots come first.

    These may follow from the recorded breaks in `earlier`, whose ids are their numbers. So these get
    negative ids.
    """
    tracer, done = _Tracer(calendar), []
    new = [each._replace(id=-at) for at, each in enumerate(breaks, 1)]
    for each in sorted([*earlier, *new], key=_in_time):
        if each.scope and each.id < 0:
            each = tracer.linked(each.scope, each)
        if each.scope:
            tracer.note(each.scope, each)
        if each.id < 0:
            done.append(each)
    return sorted(done, key=_as_listed)


def _day(found: Break) -> date:
    return found.scope.day if found.scope else date.min


def _account(found: Break) -> str:
    return found.scope.account if found.scope else ""


def _in_time(found: Break) -> tuple[object, ...]:
    """Whatever a break can follow from comes before it."""
    finding, is_new = found.finding, found.id < 0
    kind = KINDS.index(finding.kind)
    return _day(found), kind, not finding.root, is_new, _account(found), finding.contract or ""


def _as_listed(found: Break) -> tuple[object, ...]:
    finding = found.finding
    kind = KINDS.index(finding.kind)
    return not finding.root, _day(found), _account(found), kind, finding.contract or "", finding.line


def _gap(finding: Finding) -> Decimal | int:
    ours, theirs = finding.ledger, finding.outside
    return ours - theirs if isinstance(ours, int | Decimal) and isinstance(theirs, int | Decimal) else 0


def _fault(scope: Scope, finding: Finding) -> Hashable:
    """The same for each showing of one fault. None for one that shows only once."""
    kind, contract = finding.kind, finding.contract or ""
    match kind:
        case "price" | "previous_price":
            return kind, scope.day, contract, finding.ledger, finding.outside
        case "fill":
            return kind, scope.day, scope.account, finding.ref, finding.ledger, finding.outside
        case "margin" if finding.cause == recorded("no_margin_rate_fits"):
            return None
        case "fees" if finding.ref:
            return None
        case "margin" | "margin_rate" | "fees":
            return kind, product_of(contract), _RIVAL_FEE.sub("", finding.cause)
        case "account" | "other_margin":
            return kind, scope.account, _gap(finding)
    return None


class _WrongFeeRate:
    """A few fills imply a rate only roughly, so two breaks are of one rate if one rate gives both's fees."""

    def __init__(self, root: Break, ours: Tariff) -> None:
        self.root, self._ours = root, ours
        self._fees: list[StatedFee] = []

    def takes(self, fees: Sequence[StatedFee]) -> bool:
        together = [*self._fees, *fees]
        if fits := bool(implied_tariffs(together, self._ours)):
            self._fees = together[:_FEES_KEPT]
        return fits


class _Tracer:
    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar
        self._in_scope: dict[Scope, list[Break]] = defaultdict(list)
        self._by_kind: dict[tuple[str, str, str | None], list[Break]] = defaultdict(list)
        self._floating_gap: dict[tuple[str, date], Decimal | int] = defaultdict(int)
        self._roots: dict[int, Break] = {}  # by the id of a consequence
        self._first: dict[Hashable, Break] = {}
        self._fee_rates: dict[tuple[str, Tariff], list[_WrongFeeRate]] = defaultdict(list)

    def note(self, scope: Scope, found: Break) -> None:
        finding = found.finding
        # A price is the market's, whichever account's statement shows it.
        account = "" if finding.kind == "price" else scope.account
        if finding.root or finding.kind not in ("price", "fill"):
            self._by_kind[account, finding.kind, finding.contract].append(found)
        self._roots[found.id] = self._roots.get(found.follows[0], found) if found.follows else found
        if finding.kind == "floating_pnl":
            self._floating_gap[account, scope.day] += _gap(finding)
        if finding.root and (fault := _fault(scope, finding)):
            self._first.setdefault(fault, found)

    def linked(self, scope: Scope, found: Break) -> Break:
        finding = found.finding
        if not finding.root:
            return found._replace(follows=self._beside(scope, finding))
        self._in_scope[scope].append(found)
        if sources := self._carried(scope, finding):
            # A balance is an equity carried forward, whatever made that differ.
            cause = _following(
                sources[0] if finding.kind == "opening_balance" else self._roots[sources[0].id]
            )
        elif first := self._first.get(_fault(scope, finding)) or self._same_fee_rate(found):
            sources, cause = [first], clauses([_following(first), finding.cause])
        else:
            return found
        return found._replace(
            finding=finding._replace(cause=cause, root=False), follows=tuple(each.id for each in sources)
        )

    def _beside(self, scope: Scope, finding: Finding) -> tuple[int, ...]:
        """Those that its own statement's check found it to follow from."""
        alike = [each for each in self._in_scope[scope] if each.finding.kind in finding.after]
        near = [each for each in alike if (each.finding.contract or "").startswith(finding.within)]
        return tuple(each.id for each in near or alike)

    def _same_fee_rate(self, found: Break) -> Break | None:
        if not found.finding.fees:
            return None
        ours, fees = found.finding.fees
        rates = self._fee_rates[product_of(found.finding.contract or ""), ours]
        if known := next((rate for rate in rates if rate.takes(fees)), None):
            return known.root
        if (rate := _WrongFeeRate(found, ours)).takes(fees):
            rates.append(rate)
        return None

    def _carried(self, scope: Scope, finding: Finding) -> list[Break]:
        """The breaks whose difference the books have carried forward into this one."""
        account, contract = scope.account, finding.contract
        if finding.kind == "previous_price":
            figures, before = (finding.ledger, finding.outside), self._calendar.shift(scope.day, -1)
            prices = self._by_kind["", "price", contract]
            return [
                p for p in prices if _day(p) == before and (p.finding.ledger, p.finding.outside) == figures
            ]
        if finding.kind == "opening_balance":
            return self._balance(scope, finding)
        if finding.kind == "position":
            return self._lots(scope, finding)
        if finding.kind == "cost":
            same = self._latest(scope, "cost", contract, lambda each: each.ref == finding.ref)
            if same and _gap(same[0].finding) == _gap(finding):
                return same
            return self._by_kind[account, "fill", contract] + same
        if finding.cause == recorded("older_lots_differ"):
            same = self._latest(scope, "cost", contract) or self._latest(scope, "floating_pnl", contract)
            return same or list(self._by_kind[account, "fill", contract])
        return []

    def _latest(
        self, scope: Scope, kind: str, contract: str | None, fits: Callable[[Finding], bool] = bool
    ) -> list[Break]:
        """Of an earlier day, if there is one."""
        known = reversed(self._by_kind[scope.account, kind, contract])
        return next(([each] for each in known if _day(each) < scope.day and fits(each.finding)), [])

    def _balance(self, scope: Scope, finding: Finding) -> list[Break]:
        """Only if the amounts agree, or closing one fault's consequences would close another fault."""
        for kind in ("equity", "opening_balance"):
            for last in self._latest(scope, kind, None):
                # Trade for trade, a balance leaves out the floating P&L.
                floating = self._floating_gap[scope.account, _day(last)]
                if _gap(finding) in (_gap(last.finding), _gap(last.finding) - floating):
                    return [last]
        return []

    def _lots(self, scope: Scope, finding: Finding) -> list[Break]:
        """The last difference in that position and the fills since, if they add up to this one."""
        last = self._latest(scope, "position", finding.contract, lambda each: each.ref == finding.ref)
        since, (side, purpose) = _day(last[0]) if last else date.min, (finding.ref or "").split()
        fills = [
            each for each in self._by_kind[scope.account, "fill", finding.contract] if _day(each) > since
        ]
        # A table with no purposes gives all of a side's lots as general.
        for purposes in ((purpose,), get_args(Purpose)):
            keys = {(finding.contract, side, each) for each in purposes}
            moved = [(each, sum(n for key, n in each.finding.lots if key in keys)) for each in fills]
            if sum(_gap(each.finding) for each in last) + sum(n for _, n in moved) == _gap(finding):
                return last + [each for each, n in moved if n]
        return []


def _following(source: Break) -> str:
    return recorded("follows_earlier_break", kind=source.finding.kind, day=_day(source))
