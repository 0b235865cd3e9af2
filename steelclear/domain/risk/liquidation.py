"""Forced liquidation: which lots go, in what order and why.

Lots that break a rule go first. For a shortfall, general lots go before hedges, contracts by open
interest and clients by loss, and no lot goes that could be spared.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.market import Market
from steelclear.domain.money import apply_rate, yuan
from steelclear.domain.risk.freed_margin import Closed, FreedMargin, contract_rank
from steelclear.domain.risk.holders import KIND_OF, HolderChecked, counted_lots, limit_breaches, limits_of
from steelclear.domain.risk.members import MemberSettled
from steelclear.domain.words import Direction, PositionKey, Purpose
from steelclear.messages import joined, say, term

Reason = Literal[
    "over_limit",
    "over_next_limit",
    "over_quota",
    "person_near_delivery",
    "lot_multiple",
    "margin_call",
    "member_reserve",
]


class Cause(NamedTuple):
    reason: Reason
    detail: str
    rule: str


class ForcedClose(NamedTuple):
    """Older lots to close on the next trading day. `side` is the position's."""

    account: str
    contract: str
    side: Direction
    purpose: Purpose
    lots: int
    cause: Cause


def as_tested(market: Market, settled: DaySettled) -> DaySettled:
    """The account as liquidation judges it. The practice market asks margin only of the net position."""
    rules = market.general_rules.matching
    if rules is None or rules.margin_tested == "gross":
        return settled
    lots = Counter[tuple[str, Direction]]()
    for each in settled.positions:
        lots[each.key.contract_side] += each.lots
    offset = {(code, side): min(lots[code, "long"], lots[code, "short"]) for code, side in lots}
    positions, margin_fen, quotes = [], 0, market.quotes_for(settled.account)
    for each in settled.positions:
        covered = min(each.lots, offset[each.key.contract_side])
        offset[each.key.contract_side] -= covered
        margin_fen += apply_rate(quotes[each.contract].value_fen(each.lots - covered), each.margin_rate)
        positions.append(each._replace(covered_lots=covered))
    available_fen = settled.available_fen + settled.margin_fen - margin_fen
    return settled.model_copy(
        update={"positions": tuple(positions), "margin_fen": margin_fen, "available_fen": available_fen}
    )


class Plan:
    """Each cure builds on those before it, so a lot closed for one reason counts towards the next."""

    def __init__(self, market: Market, accounts: Iterable[DaySettled]) -> None:
        self._market, self._rules = market, market.general_rules
        self._accounts = {
            settled.account: FreedMargin(market, as_tested(market, settled)) for settled in accounts
        }
        self._closed: dict[str, Closed] = {name: Counter() for name in self._accounts}
        # One fill for each position, so that its fee is rounded once and it can be a whole multiple.
        self._causes: dict[tuple[str, PositionKey], list[Cause]] = {}

    def closes(self) -> list[ForcedClose]:
        return [
            ForcedClose(account, *key, self._closed[account][key], _joined(causes))
            for (account, key), causes in self._causes.items()
        ]

    def available_fen(self, account: str) -> int:
        """Once the plan is carried out."""
        freed = self._accounts[account]
        return freed.settled.available_fen + freed.freed_fen(self._closed[account])

    def cure_holder(self, accounts: Sequence[str], checked: HolderChecked) -> None:
        """Bring a holder that is over a limit or a quota back within it."""
        market, own = self._market, [self._accounts[name] for name in accounts]
        kind, quotes = KIND_OF[own[0].settled.type], market.quotes_for("")
        for contract, side in sorted(counted_lots(each.settled for each in own)) if kind != "broker" else ():
            self._cure_limit(
                own, checked.holder, contract, side, limits_of(quotes[contract], kind, side, checked)
            )
        for use in checked.quotas:
            rules = quotes[use.contract].rules
            # With no quota at all, it is likelier that the ledger was never told of it.
            if rules.quotas and use.purpose == "hedge" and 0 < use.quota < use.held:
                detail = say(
                    "{holder} holds {held:,} hedge lots against a quota of {quota:,}",
                    holder=checked.holder,
                    held=use.held,
                    quota=use.quota,
                )
                cause = Cause("over_quota", detail, rules.cite(rules.quotas))
                self._take(own, use.contract, use.side, use.held - use.quota, cause, hedge=True)

    def cure_firm(self, accounts: Iterable[str], member: MemberSettled) -> None:
        """Bring a futures firm back within its own limit, from the accounts that it clears."""
        own = [self._accounts[name] for name in accounts]
        for each in member.positions if member.kind == "broker" else ():
            self._cure_limit(own, member.member, each.contract, each.side, (each.limit, each.next_limit))

    def _cure_limit(
        self,
        own: Sequence[FreedMargin],
        holder: str,
        contract: str,
        side: Direction,
        limits: tuple[int | None, int | None],
    ) -> None:
        quote = self._market.quote(contract, None)
        lots = sum(
            each.left(self._closed[each.settled.account], each.unhedged(contract, side)) for each in own
        )
        found = {each.kind: each.rule for each in limit_breaches(holder, quote, side, lots, *limits)}
        reason: Reason = "over_limit" if "over_limit" in found else "over_next_limit"
        if reason in found:
            # The plan trades tomorrow, and must not leave a breach of tomorrow's limit.
            allowed = min(limit for limit in limits if limit is not None)
            detail = say(
                "{holder} holds {lots:,} {side} lots against a limit of {allowed:,}",
                holder=holder,
                lots=lots,
                side=term(side, "side"),
                allowed=allowed,
            )
            self._take(own, contract, side, lots - allowed, Cause(reason, detail, found[reason]), hedge=False)

    def cure_near_delivery(self, account: str) -> None:
        """Close a natural person's lots past the deadline, and odd lots past theirs."""
        freed = self._accounts[account]
        found = {(breach.kind, breach.contract) for breach in freed.settled.breaches}
        for key in freed.closable:
            life, closed = self._market.life(key.contract), self._closed[account]
            persons, multiple = life.rules.persons_flat, life.rules.lot_multiple
            if persons and ("person_near_delivery", key.contract) in found:
                detail = say(
                    "a natural person must be flat after {persons_flat_by}",
                    persons_flat_by=life.persons_flat_by,
                )
                cause = Cause("person_near_delivery", detail, life.rules.cite(persons))
                self._close(account, freed.with_more(closed, [key], freed.held[key].lots), cause)
            elif multiple and ("lot_multiple", key.contract) in found:
                keys = freed.unhedged(*key.contract_side)
                lots = freed.left(closed, keys)
                detail = say(
                    "{lots:,} {side} lots are not a multiple of {multiple_lots}",
                    lots=lots,
                    side=term(key.side, "side"),
                    multiple_lots=multiple.lots,
                )
                cause = Cause("lot_multiple", detail, life.rules.cite(multiple))
                self._close(account, freed.with_more(closed, keys, lots % multiple.lots), cause)

    def cure_margin_call(self, account: str) -> None:
        freed = self._accounts[account]
        if shortfall_fen := freed.settled.margin_call_fen:
            detail = say("short by {shortfall:,}", shortfall=yuan(shortfall_fen))
            cause = Cause("margin_call", detail, self._rules.cite(self._rules.liquidation))
            self._free([freed], shortfall_fen, cause)

    def cure_member(self, member: MemberSettled, accounts: Iterable[str]) -> int:
        """Bring a member's reserve back to zero from the accounts it clears. Gives what is still short."""
        shortfall_fen = max(-(member.reserve_fen or 0), 0)
        cleared = [
            FreedMargin(self._market, self._accounts[name].settled, at_exchange=True) for name in accounts
        ]
        detail = say(
            "the reserve of {member} is {shortfall:,} below zero",
            member=member.member,
            shortfall=yuan(shortfall_fen),
        )
        cause = Cause("member_reserve", detail, self._rules.cite(self._rules.reserves))
        return self._free(cleared, shortfall_fen, cause) if shortfall_fen else 0

    def _take(
        self, own: Sequence[FreedMargin], contract: str, side: Direction, lots: int, cause: Cause, hedge: bool
    ) -> None:
        for freed, key in self._in_order(own):
            if key.contract_side == (contract, side) and (key.purpose == "hedge") == hedge and lots > 0:
                account = freed.settled.account
                was = self._closed[account]
                self._close(account, freed.in_multiples(freed.with_more(was, [key], lots)), cause)
                lots -= self._closed[account].total() - was.total()

    def _free(self, accounts: Sequence[FreedMargin], shortfall_fen: int, cause: Cause) -> int:
        closed = {each: self._closed[each.settled.account] for each in accounts}
        short_fen = shortfall_fen - sum(each.freed_fen(lots) for each, lots in closed.items())
        order, purposes = self._in_order(accounts), self._rules.liquidation.order
        # A general lot that frees nothing while a hedge stands against it gets another turn with the hedges.
        for allowed in (purposes[: count + 1] for count in range(len(purposes))):
            for each, key in order:
                if short_fen > 0 and key.purpose in allowed:
                    wanted_fen = short_fen + each.freed_fen(closed[each])
                    closed[each] = each.release(closed[each], key, allowed, wanted_fen)
                    short_fen = wanted_fen - each.freed_fen(closed[each])
        # The last lots may have freed more than was wanted, so that earlier ones can stay.
        # A lot that stays on the larger side lets one stay on the other too, so this goes round again.
        before = None
        while short_fen <= 0 and closed != before:
            before = dict(closed)
            for each, key in reversed(order):
                already = self._closed[each.settled.account][key]
                if closed[each][key] > already:
                    wanted_fen = short_fen + each.freed_fen(closed[each])
                    closed[each] = each.spare(closed[each], key, already, wanted_fen)
                    short_fen = wanted_fen - each.freed_fen(closed[each])
        for each, key in order:
            account = each.settled.account
            self._close(account, self._closed[account] | Counter({key: closed[each][key]}), cause)
        return max(short_fen, 0)

    def _in_order(self, accounts: Iterable[FreedMargin]) -> list[tuple[FreedMargin, PositionKey]]:
        def rank(each: FreedMargin, key: PositionKey) -> tuple[object, ...]:
            purpose = self._rules.liquidation.order.index(key.purpose)
            contract = contract_rank(self._market, key.contract)
            profit_fen = sum(
                held.floating_fen for held in each.held.values() if held.contract == key.contract
            )
            return purpose, contract, profit_fen, each.settled.account, key.side

        return sorted(((each, key) for each in accounts for key in each.closable), key=lambda p: rank(*p))

    def _close(self, account: str, closed: Closed, cause: Cause) -> None:
        for key in closed - self._closed[account]:
            self._causes.setdefault((account, key), []).append(cause)
        self._closed[account] = closed


def _joined(causes: Sequence[Cause]) -> Cause:
    """Under the first reason, with the detail and rule of each."""
    details = dict.fromkeys(each.detail for each in causes)
    rules = dict.fromkeys(each.rule for each in causes)
    return Cause(causes[0].reason, joined("; ", details), joined("; ", rules))
