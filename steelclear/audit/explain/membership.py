"""Where the account stands with the exchange: its membership, forced reductions and breaches."""

from collections.abc import Iterator

from steelclear.audit.explain.lines import Line, amount, counted, formula
from steelclear.audit.explain.records import Records
from steelclear.domain.account.account import member_of
from steelclear.domain.money import yuan
from steelclear.domain.risk.holders import HolderChecked
from steelclear.domain.risk.members import MemberSettled
from steelclear.domain.risk.reduction_events import ReductionWorked


def membership(records: Records) -> Iterator[Line]:
    day, name = records.settled, member_of(records.opened)
    member = records.one(MemberSettled, records.day, name) if name else None
    if member is None:
        return
    working = f"what the exchange charges {name} for this account, at the exchange's own rates"
    yield Line("member", "exchange margin", yuan(day.exchange_margin_fen), working, events=[day])
    yield Line("member", "exchange fees", yuan(day.exchange_fees_fen), working, events=[day])
    if not _is_own(records) or member.reserve_fen is None:
        return
    before, rules = records.one(MemberSettled, records.day_before, member.member), records.general_rules
    funds = formula(
        ("previous funds", before.funds_fen if before else 0),
        ("own cash", member.cash_fen),
        ("profit", member.pnl_fen),
        ("delivery", member.delivery_fen),
        ("exchange fees", -member.fees_fen),
    )
    working = f"{funds}, over {counted(member.accounts, 'account')}"
    yield Line("member", f"funds of {name}", yuan(member.funds_fen), working, events=[before, member])
    reserve = formula(
        ("funds", member.funds_fen),
        ("collateral", member.collateral_fen),
        ("exchange margin", -member.margin_fen),
    )
    working, cited = f"{reserve}; the minimum is {amount(member.minimum_fen)}", [rules.cite(rules.reserves)]
    yield Line("member", f"reserve of {name}", yuan(member.reserve_fen), working, cited, [member])


def reductions(records: Records) -> Iterator[Line]:
    rules = records.general_rules
    for worked in records.own:
        if isinstance(worked, ReductionWorked):
            lots, working = sum(share.lots for share in worked.shares), "; ".join(worked.working())
            cited = [worked.rule, rules.cite(rules.reduction_method)]
            yield Line("reduction", worked.contract, lots, working, cited, [worked])


def breaches(records: Records) -> Iterator[Line]:
    checked = records.one(HolderChecked, records.day, records.opened.holder)
    name = member_of(records.opened)
    member = records.one(MemberSettled, records.day, name) if name and _is_own(records) else None
    contracts = (records.market.contracts[code] for code in records.held_contracts)
    for event in (records.settled, checked, member, *contracts):
        for breach in event.breaches if event else ():
            item = f"{breach.kind} {breach.contract or ''}".strip()
            yield Line("breach", item, None, breach.detail, [breach.rule], [event])


def _is_own(records: Records) -> bool:
    return member_of(records.opened) in (records.opened.holder, records.account)
