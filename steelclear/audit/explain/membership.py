"""Where the account stands with the exchange: its membership, forced reductions and breaches."""

from collections.abc import Iterator

from steelclear.audit.explain.lines import Line, amount, formula
from steelclear.audit.explain.records import Records
from steelclear.audit.item_names import breach_name
from steelclear.domain.account.account import member_of
from steelclear.domain.money import yuan
from steelclear.domain.risk.holders import HolderChecked
from steelclear.domain.risk.members import MemberSettled
from steelclear.domain.risk.reduction_events import ReductionWorked
from steelclear.messages import joined, plural, say, term


def membership(records: Records) -> Iterator[Line]:
    day, name = records.settled, member_of(records.opened)
    member = records.one(MemberSettled, records.day, name) if name else None
    if member is None:
        return
    working = say(
        "what the exchange charges {member} for this account, at the exchange's own rates", member=name
    )
    yield Line("member", say("exchange margin"), yuan(day.exchange_margin_fen), working, events=[day])
    yield Line("member", say("exchange fees"), yuan(day.exchange_fees_fen), working, events=[day])
    if not _is_own(records) or member.reserve_fen is None:
        return
    before, rules = records.one(MemberSettled, records.day_before, member.member), records.general_rules
    funds = formula(
        (say("previous funds"), before.funds_fen if before else 0),
        (say("own cash"), member.cash_fen),
        (term("profit"), member.pnl_fen),
        (term("delivery"), member.delivery_fen),
        (say("exchange fees"), -member.fees_fen),
    )
    working = plural(
        "{sum}, over {count:,} account", "{sum}, over {count:,} accounts", member.accounts, sum=funds
    )
    item = say("funds of {member}", member=name)
    yield Line("member", item, yuan(member.funds_fen), working, events=[before, member])
    reserve = formula(
        (term("funds"), member.funds_fen),
        (term("collateral"), member.collateral_fen),
        (say("exchange margin"), -member.margin_fen),
    )
    working = say("{sum}; the minimum is {minimum}", sum=reserve, minimum=amount(member.minimum_fen))
    item, cited = say("reserve of {member}", member=name), [rules.cite(rules.reserves)]
    yield Line("member", item, yuan(member.reserve_fen), working, cited, [member])


def reductions(records: Records) -> Iterator[Line]:
    rules = records.general_rules
    for worked in records.own:
        if isinstance(worked, ReductionWorked):
            lots, working = sum(share.lots for share in worked.shares), joined("; ", worked.working())
            cited = [worked.rule, rules.cite(rules.reduction_method)]
            yield Line("reduction", worked.contract, lots, working, cited, [worked])


def breaches(records: Records) -> Iterator[Line]:
    checked = records.one(HolderChecked, records.day, records.opened.holder)
    name = member_of(records.opened)
    member = records.one(MemberSettled, records.day, name) if name and _is_own(records) else None
    contracts = (records.market.contracts[code] for code in records.held_contracts)
    for event in (records.settled, checked, member, *contracts):
        for breach in event.breaches if event else ():
            item = breach_name(breach.kind, breach.contract)
            yield Line("breach", item, None, breach.detail, [breach.rule], [event])


def _is_own(records: Records) -> bool:
    return member_of(records.opened) in (records.opened.holder, records.account)
