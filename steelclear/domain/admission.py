"""What cannot be true of an input, given the rules and the accounts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cached_property

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import FillsRecorded
from steelclear.domain.account.inputs import AccountOpened, BroughtForward, CashMoved, LotsCarriedIn
from steelclear.domain.account.terms import TermsSet
from steelclear.domain.calendar import ONE_DAY
from steelclear.domain.contract.inputs import CalendarAmended, NoticeIssued, PriceRecorded, RulebookAdopted
from steelclear.domain.contract.life import product_of
from steelclear.domain.contract.reference import Reference
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES, accounts_named
from steelclear.domain.events import Impossible, Input, ReferenceInput
from steelclear.domain.money import percent, price
from steelclear.domain.risk.holders import KIND_OF
from steelclear.domain.risk.inputs import QuotaRecorded
from steelclear.domain.risk.quotas import out_of_order
from steelclear.domain.warrant.reference import reference_faults
from steelclear.domain.words import PositionKey
from steelclear.messages import say, term
from steelclear.messages.citations import citation


def accounts_of(event: Input) -> Iterable[str]:
    """The accounts that must exist for the input to be true."""
    if event.aggregate in DELIVERY_AGGREGATES:
        return accounts_named(event)
    if event.aggregate in ("account", "order") or (type(event) is TermsSet and event.account):
        return (event.subject,)
    return ()


def as_excel_shows(account: str) -> str:
    return account.lstrip("0") if account.isdigit() else account


def lookalikes(accounts: Iterable[str]) -> dict[str, str]:
    """The accounts that are numbers, by what Excel makes of them."""
    return {as_excel_shows(name): name for name in sorted(accounts) if name.isdigit()}


class Admission:
    def __init__(self, reference: Reference, register: Mapping[str, AccountOpened]) -> None:
        self._reference, self._register = reference, register
        self._ticks: dict[tuple[str, date, bool], int | str] = {}
        self._sound_prices: dict[date, set[tuple[str, int]]] = {}

    def faults(self, event: Input) -> Iterator[Impossible]:
        line = event.fills[0].line if type(event) is FillsRecorded and event.fills else event.line
        for account in accounts_of(event):
            if account not in self._register:
                yield Impossible(event.source, line, self._unknown(account), may_be_early=True)
        causes: Iterable[str]
        if type(event) is AccountOpened:
            causes = self._account(event)
        elif isinstance(event, ReferenceInput):
            yield from reference_faults(self._reference, event)
            yield from self._quota(event) if type(event) is QuotaRecorded else ()
            causes = self._reference_entry(event)
        elif not (self._reference.calendar.is_open(event.trading_day) or self._is_put_off(event)):
            causes = [
                say("{day} is not a trading day ({record})", day=event.trading_day, record=event.describe())
            ]
        else:
            yield from self._fills(event) if type(event) is FillsRecorded else ()
            causes = [*self._contracts_named(event), *self._barred_by_the_market(event)]
        yield from (Impossible(event.source, line, each) for each in causes)

    def _is_put_off(self, event: Input) -> bool:
        """Delivery business of a day that a closure took away is done on the next trading day."""
        return event.aggregate in DELIVERY_AGGREGATES and event.trading_day in self._reference.closures

    def _unknown(self, account: str) -> str:
        if known := self._lookalikes.get(as_excel_shows(account)):
            return say(
                "account {account} is unknown, but {known} is known. Excel drops leading zeros unless the "
                "column is formatted as text",
                account=account,
                known=known,
            )
        return say("account {account} is unknown; import it first, or use --open-accounts", account=account)

    @cached_property
    def _holders(self) -> dict[str, AccountOpened]:
        """Each one's first account."""
        return {opened.holder: opened for opened in reversed(list(self._register.values()))}

    @cached_property
    def _lookalikes(self) -> dict[str, str]:
        return lookalikes(self._register)

    def _tick(self, contract: str, day: date, trading: bool) -> int | str:
        """The contract's tick in fen, or why it has none that day."""
        key = contract, day, trading
        if key not in self._ticks:
            life = self._reference.life(contract, day)
            if life is None:
                self._ticks[key] = say("there is no contract {contract}", contract=contract)
            elif not life.listed <= day <= life.last_trading_day:
                self._ticks[key] = say(
                    "{contract} did not trade on {day}, only from {listed} to {last_trading_day}",
                    contract=contract,
                    day=day,
                    listed=life.listed,
                    last_trading_day=life.last_trading_day,
                )
            elif trading and self._reference.period(life, day).suspended:
                self._ticks[key] = say(
                    "trading in {contract} was suspended on {day}", contract=contract, day=day
                )
            else:
                self._ticks[key] = life.rules.contract.tick_fen
        return self._ticks[key]

    def _priced(self, contract: str, day: date, price_fen: int = 0, trading: bool = False) -> Iterator[str]:
        tick = self._tick(contract, day, trading)
        if isinstance(tick, str):
            yield tick
        elif price_fen % tick:
            yield say(
                "{price} is off the tick of {contract}, which is {tick}",
                price=price(price_fen),
                contract=contract,
                tick=price(tick),
            )

    def _fills(self, event: FillsRecorded) -> Iterator[Impossible]:
        day = event.trading_day
        sound = self._sound_prices.setdefault(day, set())
        for fill in event.fills:
            if (fill.contract, fill.price_fen) not in sound:
                causes = list(self._priced(fill.contract, day, fill.price_fen, trading=True))
                yield from (Impossible(event.source, fill.line, cause) for cause in causes)
                if not causes:
                    sound.add((fill.contract, fill.price_fen))

    def _contracts_named(self, event: Input) -> Iterator[str]:
        day = event.trading_day
        if type(event) is PriceRecorded:
            yield from self._priced(event.contract, day, event.settlement_fen)
        elif type(event) is LotsCarriedIn:
            yield from self._priced(event.contract, day)
            if event.open_day and event.open_day > day:
                yield say(
                    "lots opened on {open_day} cannot be carried in on {day}",
                    open_day=event.open_day,
                    day=day,
                )
        elif type(event) is BroughtForward:
            for contract in sorted({lot.contract for lot in event.lots}):
                yield from self._priced(contract, day)

    def _barred_by_the_market(self, event: Input) -> Iterator[str]:
        day, rules = event.trading_day, self._reference.general_rules(event.trading_day)
        if rules.funding and (
            type(event) is BroughtForward or (type(event) is CashMoved and event.amount_fen > 0)
        ):
            yield say(
                "an account keeps to its opening funds, and takes no deposit ({rule})",
                rule=citation(rules.funding.source),
            )
        if event.aggregate == "order" and rules.matching is None:
            yield say("this ledger has no order book; orders need one made with `init --profile sim2009`")
        confirmed = self._reference.calendar.confirmed_through
        if event.aggregate in DELIVERY_AGGREGATES and day > confirmed:
            yield say(
                "{day} is beyond the calendar, which is confirmed through {confirmed}",
                day=day,
                confirmed=confirmed,
            )
        if event.aggregate in DELIVERY_AGGREGATES and rules.delivery_price.method == "cash":
            yield say(
                "this ledger settles in cash, and has no warrants ({rule})",
                rule=citation(rules.delivery_price.source),
            )

    def _account(self, opened: AccountOpened) -> Iterator[str]:
        first = self._holders[opened.holder]
        if KIND_OF[first.type] != KIND_OF[opened.type]:
            yield say(
                "holder {holder} cannot be a {type}: its account {account} is a {first_type}'s",
                holder=opened.holder,
                type=term(opened.type, "type"),
                account=first.account,
                first_type=term(first.type, "type"),
            )

    def _reference_entry(self, event: ReferenceInput) -> Iterator[str]:
        day = event.trading_day
        if isinstance(event, CalendarAmended):
            if event.market == "open" and not self._reference.calendar.is_open(day):
                yield say("{day} is a weekend day, on which the exchange never opens", day=day)
        elif isinstance(event, RulebookAdopted):
            versions = self._reference.about(RulebookAdopted, event.product)
            if len({version.rules.contract.lot_tonnes for version in versions}) > 1:
                yield say(
                    "every version of {product} must have one lot size, or open lots would change",
                    product=event.product,
                )
        elif isinstance(event, TermsSet):
            yield from self._no_such_contract(event.product, day)
            yield from self._above_highest_fee(event)
        elif isinstance(event, NoticeIssued):
            yield from self._no_such_contract(event.product, day)
            yield from self._notice(event)

    def _no_such_contract(self, product: str, day: date) -> Iterator[str]:
        """The product column may name one contract."""
        if product != product_of(product) and self._reference.life(product, day) is None:
            yield say("there is no contract {product}", product=product)

    def _notice(self, notice: NoticeIssued) -> Iterator[str]:
        reference, day, last = self._reference, notice.trading_day, notice.last_trading_day
        if (last or notice.decision) and notice.product == product_of(notice.product):
            yield say("a last trading day or a decision is for one contract; name it in the product column")
        elif last and (life := reference.life(notice.product, day)):
            until_then = reference.life(notice.product, day - ONE_DAY) or life
            if until_then.last_trading_day < day:
                yield say(
                    "{contract} last traded on {last}, so a notice of {day} cannot move that day",
                    contract=notice.product,
                    last=until_then.last_trading_day,
                    day=day,
                )
            in_month = last >= day and last.replace(day=1) == life.month
            # A closure that the ledger is told of puts the day off, as it does the usual one.
            closed_since = any(each.trading_day == last for each in reference.every(CalendarAmended))
            if not (in_month and (reference.calendar.is_open(last) or closed_since)):
                yield say(
                    "last_trading_day {last} is not a trading day of the delivery month from {day} on",
                    last=last,
                    day=day,
                )

    def _above_highest_fee(self, terms: TermsSet) -> Iterator[str]:
        for rules in self._reference.rulebooks(terms.trading_day):
            highest = rules.fees.highest_rate
            if highest is not None and product_of(terms.product) in ("", rules.product):
                rates = terms.fee_rate or 0, terms.close_today_fee_rate or 0
                if max(rates) > highest or terms.fee_per_lot or terms.close_today_fee_per_lot:
                    yield say(
                        "a fee is a rate of at most {highest} ({rule})",
                        highest=percent(highest),
                        rule=rules.cite(rules.fees),
                    )
                    return

    def _quota(self, entry: QuotaRecorded) -> Iterator[Impossible]:
        life = self._reference.life(entry.contract, entry.trading_day)
        if entry.holder not in self._holders:
            cause = say("no account has the holder {holder}", holder=entry.holder)
            yield Impossible(entry.source, entry.line, cause, may_be_early=True)
        if life is None:
            cause = say("there is no contract {contract}", contract=entry.contract)
            yield Impossible(entry.source, entry.line, cause)
        else:
            yield from out_of_order(entry, life, self._reference.about(QuotaRecorded, entry.holder))


def overclosed(before: DaySettled | None, days: Iterable[AccountDay]) -> Iterator[Impossible]:
    """Fills that close lots not held, found by counting alone, since prices may not have come yet."""
    older = defaultdict(int, {each.key: each.lots for each in before.positions} if before else {})
    for day in days:
        for lot in day.brought_lots:
            older[lot.key] += lot.lots
        today = defaultdict[PositionKey, int](int)
        for fill in day.fills:
            pool, key = older if fill.offset == "close" else today, fill.position
            if fill.offset == "open":
                pool[key] += fill.lots
            elif fill.lots <= pool[key]:
                pool[key] -= fill.lots
            else:
                yield day.overclosed(fill, older[key], today[key])
        for key, lots in today.items():
            older[key] += lots
        for carried in day.carried:
            older[carried.position] += carried.lots
