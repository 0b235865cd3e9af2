"""Equity, the money that moved it, and what is left after margin."""

from collections.abc import Iterator

from steelclear.audit.explain.lines import TOTAL, Line, Part, amount, formula, summed
from steelclear.audit.explain.records import Records
from steelclear.audit.item_names import call_name
from steelclear.domain.account.breaches import CLEARING_RULES
from steelclear.domain.account.other_products import held_at_the_open
from steelclear.domain.money import ratio, yuan
from steelclear.messages import Message, joined, say, term


def equity(records: Records) -> Iterator[Line]:
    day = records.settled
    working = formula(
        (term("opening_balance"), day.opening_fen),
        (term("cash"), day.cash_fen),
        (term("close_pnl"), day.close_pnl_fen),
        (term("position_pnl"), day.position_pnl_fen),
        (term("fees"), -day.fees_fen),
        (term("delivery"), day.delivery_fen),
        (term("other_products"), day.other_fen),
    )
    yield Line("equity", TOTAL, yuan(day.equity_fen), working, [CLEARING_RULES], [day])
    yield from summed("opening_balance", day.opening_fen, day, _opening(records))
    yield from summed("cash", day.cash_fen, day, _cash(records))


def _opening(records: Records) -> Iterator[Part]:
    if before := records.before:
        yield Part(say("equity of {day}", day=before.trading_day), before.equity_fen, events=[before])
    if brought := records.inputs.brought:
        yield Part(say("brought forward"), brought.balance_fen, say("from a statement"), events=[brought])


def _cash(records: Records) -> Iterator[Part]:
    rules = records.general_rules
    for movement in records.settled.movements:
        if movement.entry == "opening_funds" and rules.funding:
            working = say("what every {type} account starts with", type=term(records.opened.type, "type"))
            yield Part(say("opening funds"), movement.amount_fen, working, [rules.cite(rules.funding)])
    for moved in records.inputs.cash:
        kind = term("deposit") if moved.amount_fen > 0 else term("withdrawal")
        yield Part(joined(" ", [kind, moved.ref]) if moved.ref else kind, moved.amount_fen, events=[moved])


def other_products(records: Records) -> Iterator[Line]:
    day, reported = records.settled, records.inputs.other
    if reported:
        held_before_fen = held_at_the_open(records.before, records.inputs)
        lodged_fen = reported.floating_fen + reported.pledged_fen - day.other_held_fen
        terms = [
            (term("profit"), reported.pnl_fen),
            (term("fees"), -reported.fees_fen),
            (say("floating profit"), reported.floating_fen),
            (say("pledges"), reported.pledged_fen),
            (say("pledges that the ledger holds as collateral"), -lodged_fen),
            (say("floating profit and pledges at the previous close"), -held_before_fen),
        ]
        own_fen = day.other_fen - sum(fen for _, fen in terms)
        working = formula(*terms, (say("deliveries that the ledger cleared itself"), own_fen))
        unchecked = say("{sum}; a statement's totals, passed through unchecked", sum=working)
        yield Line("other_products", TOTAL, yuan(day.other_fen), unchecked, events=[reported, day])
    if day.other_margin_fen:
        working = say("the latest statement's total, passed through unchecked")
        yield Line("other_margin", TOTAL, yuan(day.other_margin_fen), working, events=[reported, day])


def available(records: Records) -> Iterator[Line]:
    day = records.settled
    working = formula(
        (term("equity"), day.equity_fen),
        (term("collateral"), day.collateral_fen),
        (term("margin"), -day.margin_fen),
        (term("other_margin"), -day.other_margin_fen),
    )
    yield Line("available", TOTAL, yuan(day.available_fen), working, [CLEARING_RULES], [day])
    if day.equity_fen > 0:
        at_risk_fen = day.margin_fen + day.other_margin_fen
        working = say(
            "margin {margin} / equity {equity}", margin=amount(at_risk_fen), equity=amount(day.equity_fen)
        )
        yield Line("risk", TOTAL, ratio(at_risk_fen, day.equity_fen), working, events=[day])


def margin_calls(records: Records) -> Iterator[Line]:
    day = records.settled
    short = day.margin_call_fen
    working = say("the shortfall of available funds") if short else say("available funds are not short")
    yield Line("margin_call", TOTAL, yuan(day.margin_call_fen), working, [CLEARING_RULES], [day])
    for call in day.calls:
        why = _state_of_call(call.status, call.amount_fen, day.cash_fen)
        earlier = records.before if call.status != "issued" else None
        yield Line("margin_call", call_name(call.issued), yuan(call.amount_fen), why, events=[earlier, day])


def _state_of_call(status: str, called_fen: int, cash_fen: int) -> Message:
    if status == "issued":
        return say("issued at this settlement")
    if status == "overdue":
        return say(
            "overdue: the day's net cash is {cash}, and the account is still short", cash=amount(cash_fen)
        )
    if cash_fen >= called_fen:
        return say("met: the day's net cash is {cash}", cash=amount(cash_fen))
    return say("met: the shortfall has ended")
