"""A seller's invoice, and what it costs to hand it in late or never."""

from dataclasses import replace
from decimal import Decimal

from steelclear.domain.delivery import events
from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.charges import charge_delivery
from steelclear.domain.delivery.inputs import InvoiceRecorded
from steelclear.domain.delivery.parties import party
from steelclear.domain.money import apply_rate
from steelclear.domain.sentences import recorded
from steelclear.domain.warrant.inputs import Objection
from steelclear.domain.warrant.periods import invoice_by
from steelclear.messages import say, term


def settle_invoice(book: DeliveryBook, told: InvoiceRecorded) -> None:
    """A late fee is booked when the invoice comes, or when the operator gives it up."""
    seller, product = party(book, told.account, told.contract, "short"), book.product(told.contract)
    rule, due = product.rules.invoice, invoice_by(product.rules, book.life(told.contract))
    late = (book.day - due).days
    if seller.invoice:
        raise Objection(
            say(
                "the invoice of {account} for {contract} is already {invoice}",
                account=told.account,
                contract=told.contract,
                invoice=term(seller.invoice, "invoice"),
            )
        )
    if told.action == "no_invoice" and late <= rule.forfeit_after_days:
        cause = say(
            "the invoice was due on {due}, and is forfeit only after {forfeit_after_days} more days",
            due=due,
            forfeit_after_days=rule.forfeit_after_days,
        )
        raise product.objection(cause, rule)
    settled = replace(seller, invoice="given" if told.action == "invoice" else "forfeited")
    book.record(events.InvoiceSettled(trading_day=book.day, state=settled))
    daily = max((tier.daily_rate for tier in rule.late if late >= tier.from_days), default=Decimal(0))
    if late > rule.forfeit_after_days:
        share = rule.forfeit
        detail = recorded("forfeited_invoice", amount_fen=seller.amount_fen, rate=share, due=due)
    else:
        share = daily * late
        detail = recorded("late_invoice", amount_fen=seller.amount_fen, daily_rate=daily, days=late, due=due)
    charge_delivery(book, seller, "late_invoice", apply_rate(seller.amount_fen, share), detail, rule)
