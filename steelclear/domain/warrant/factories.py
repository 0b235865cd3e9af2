"""What a factory may issue: its approved capacity, and its applications (RB art. 27)."""

from collections import Counter
from collections.abc import Hashable, Iterator
from datetime import date

from steelclear.domain.events import Breach
from steelclear.domain.money import tonnes
from steelclear.domain.sentences import recorded
from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.events import LEAVING, WarrantExpired
from steelclear.domain.warrant.reference import FactoryApproved, IssueApplied, factory_of, in_force
from steelclear.domain.warrant.state import ENDED, OUTSIDE, Goods, WarrantState
from steelclear.domain.warrant.states import Tally
from steelclear.messages import say

# A warrant in one of these states no longer draws on its factory.


def _drawn(state: WarrantState) -> Iterator[tuple[Hashable, date | None, int]]:
    """One that is outside the ledger goes under its last valid day."""
    goods = state.goods
    if goods.kind == "factory" and state.status not in ENDED:
        until = state.last_valid_day if state.status in OUTSIDE else None
        yield (goods.product, goods.site), until, goods.weight_kg


def _applied_for(state: WarrantState) -> Iterator[tuple[Hashable, str, int]]:
    if state.ref is not None:
        yield (state.goods.product, state.goods.site), state.ref, 1


_OUT_KG = Tally(_drawn, finished=lambda _, last: last in (*LEAVING, WarrantExpired))
_ISSUED_UNDER = Tally(_applied_for, finished=lambda _name, _last: True)


def _in_the_ledger_kg(today: WarrantDay, goods: Goods) -> int:
    """Their factory's warrants, these goods included."""
    return goods.weight_kg + today.warrants.sums(_OUT_KG)[goods.product, goods.site][None]


def _outside_kg(today: WarrantDay, goods: Goods) -> int:
    """A warrant that has left the ledger counts until it expires."""
    out_kg = today.warrants.sums(_OUT_KG)[goods.product, goods.site]
    return sum(kg for until, kg in out_kg.items() if until and today.day <= until)


def capacity_faults(today: WarrantDay, goods: Goods) -> Iterator[str]:
    """Checked only where the ledger has been given the product's factories."""
    reference, product = today.reference, today.product(goods.product)
    factory = factory_of(reference, goods.product, goods.site, today.day)
    rule = product.cite(product.rules.approval)
    if factory is None:
        if in_force(reference, FactoryApproved, goods.product, today.day):
            yield say(
                "its site, {site}, is not an approved factory ({rule})",
                site=goods.site or say("not given"),
                rule=rule,
            )
    elif (out_kg := _in_the_ledger_kg(today, goods)) > factory.capacity_kg:
        yield say(
            "{factory} would have {out} t of warrants out, above its approved {capacity} t ({rule})",
            factory=factory.factory,
            out=tonnes(out_kg),
            capacity=tonnes(factory.capacity_kg),
            rule=rule,
        )


def issue_breaches(today: WarrantDay, state: WarrantState, account: str) -> Iterator[Breach]:
    """Flagged, not refused: the ledger may not have been told of a collection outside, or an application."""
    goods, product = state.goods, today.product(state.goods.product)
    factory = factory_of(today.reference, goods.product, goods.site, today.day)
    rule = product.cite(product.rules.approval)
    out_kg = _in_the_ledger_kg(today, goods) + _outside_kg(today, goods) if factory else 0
    if factory and out_kg > factory.capacity_kg:
        detail = recorded(
            "over_capacity",
            warrant=state.warrant,
            factory=factory.factory,
            out_kg=out_kg,
            capacity_kg=factory.capacity_kg,
        )
        yield Breach("over_capacity", account, None, detail, rule)
    if state.ref is None and applications_to_issue(today, state):
        detail = recorded("no_issue_application", warrant=state.warrant, factory=goods.site or "")
        yield Breach("no_issue_application", account, None, detail, rule)


def applications_to_issue(today: WarrantDay, state: WarrantState) -> list[IssueApplied]:
    """Its factory's, once the ledger has some. None bears on a warrant that was issued to an outsider."""
    goods = state.goods
    if goods.kind != "factory" or not state.account:
        return []
    known = today.reference.about(IssueApplied, goods.product)
    own = [each for each in known if each.factory == goods.site]
    return own if own and own[0].trading_day <= today.day else []


def application_for(today: WarrantDay, state: WarrantState) -> str | None:
    """The one with warrants left that fits it most closely, and of those the oldest."""
    made = {
        each.ref: each for each in applications_to_issue(today, state) if each.trading_day <= state.issued
    }
    goods = state.goods
    used = today.warrants.sums(_ISSUED_UNDER)[goods.product, goods.site] if made else Counter()
    own = state.account, goods.brand, goods.grade, goods.specification
    fitting = [
        each
        for each in made.values()
        if used[each.ref] < each.warrants
        and all(None in (named, has) or named == has for named, has in zip(each.named, own, strict=True))
    ]
    return min(fitting, key=lambda each: each.named.count(None)).ref if fitting else None
