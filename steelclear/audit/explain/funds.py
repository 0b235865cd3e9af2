"""Equity, the money that moved it, and what is left after margin."""

from collections.abc import Iterator

from steelclear.audit.explain.lines import TOTAL, Line, Part, amount, formula, summed
from steelclear.audit.explain.records import Records
from steelclear.domain.account.breaches import CLEARING_RULES
from steelclear.domain.money import ratio, yuan


def equity(records: Records) -> Iterator[Line]:
    day = records.settled
    working = formula(
        ("opening_balance", day.opening_fen),
        ("cash", day.cash_fen),
        ("close_pnl", day.close_pnl_fen),
        ("position_pnl", day.position_pnl_fen),
        ("fees", -day.fees_fen),
        ("delivery", day.delivery_fen),
        ("other_products", day.other_fen),
    )
    yield Line("equity", TOTAL, yuan(day.equity_fen), working, [CLEARING_RULES], [day])
    yield from summed("opening_balance", day.opening_fen, day, _opening(records))
    yield from summed("cash", day.cash_fen, day, _cash(records))


def _opening(records: Records) -> Iterator[Part]:
    if before := records.before:
        yield Part(f"equity of {before.trading_day}", before.equity_fen, events=[before])
    if brought := records.inputs.brought:
        yield Part("brought forward", brought.balance_fen, "from a statement", events=[brought])


def _cash(records: Records) -> Iterator[Part]:
    rules = records.general_rules
    for movement in records.settled.movements:
        if movement.entry == "opening_funds" and rules.funding:
            working = f"what every {records.opened.type} account starts with"
            yield Part("opening funds", movement.amount_fen, working, [rules.cite(rules.funding)])
    for moved in records.inputs.cash:
        kind = "deposit" if moved.amount_fen > 0 else "withdrawal"
        yield Part(f"{kind} {moved.ref or ''}".strip(), moved.amount_fen, events=[moved])


def other_products(records: Records) -> Iterator[Line]:
    day, reported = records.settled, records.inputs.other
    if reported:
        held_before_fen = records.before.other_held_fen if records.before else 0
        terms = [
            ("profit", reported.pnl_fen),
            ("fees", -reported.fees_fen),
            ("floating profit", reported.floating_fen),
            ("pledges", reported.pledged_fen),
            ("floating profit and pledges at the previous close", -held_before_fen),
        ]
        own_fen = day.other_fen - sum(fen for _, fen in terms)
        working = formula(*terms, ("deliveries that the ledger cleared itself", own_fen))
        unchecked = f"{working}; a statement's totals, passed through unchecked"
        yield Line("other_products", TOTAL, yuan(day.other_fen), unchecked, events=[reported, day])
    if day.other_margin_fen:
        working = "the latest statement's total, passed through unchecked"
        yield Line("other_margin", TOTAL, yuan(day.other_margin_fen), working, events=[reported, day])


def available(records: Records) -> Iterator[Line]:
    day = records.settled
    working = formula(
        ("equity", day.equity_fen),
        ("collateral", day.collateral_fen),
        ("margin", -day.margin_fen),
        ("other_margin", -day.other_margin_fen),
    )
    yield Line("available", TOTAL, yuan(day.available_fen), working, [CLEARING_RULES], [day])
    if day.equity_fen > 0:
        at_risk_fen = day.margin_fen + day.other_margin_fen
        working = f"margin {amount(at_risk_fen)} / equity {amount(day.equity_fen)}"
        yield Line("risk", TOTAL, ratio(at_risk_fen, day.equity_fen), working, events=[day])


def margin_calls(records: Records) -> Iterator[Line]:
    day = records.settled
    working = "the shortfall of available funds" if day.margin_call_fen else "available funds are not short"
    yield Line("margin_call", TOTAL, yuan(day.margin_call_fen), working, [CLEARING_RULES], [day])
    paid = f"the day's net cash is {amount(day.cash_fen)}"
    for call in day.calls:
        why = {
            "issued": "issued at this settlement",
            "overdue": f"overdue: {paid}, and the account is still short",
            "met": f"met: {paid}" if day.cash_fen >= call.amount_fen else "met: the shortfall has ended",
        }[call.status]
        earlier = records.before if call.status != "issued" else None
        yield Line("margin_call", f"call of {call.issued}", yuan(call.amount_fen), why, events=[earlier, day])
