"""The order in which a day's instructions are carried out, and the rule that carries out each."""

from collections.abc import Callable
from datetime import date

from steelclear.domain.delivery import claims, exchange_for_physicals, parties
from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.charges import charge_award
from steelclear.domain.delivery.inputs import (
    InvoiceRecorded,
    LotsExchangeRecorded,
    WishRecorded,
    delivery_name,
)
from steelclear.domain.delivery.invoices import settle_invoice
from steelclear.domain.delivery.outcomes import enact
from steelclear.domain.warrant import applications, disputes, pickup, queue
from steelclear.domain.warrant import inputs as told
from steelclear.domain.warrant.inputs import Instruction, Objection
from steelclear.domain.warrant.warrant import Outcomes, Warrant
from steelclear.messages import say

# What frees a warrant comes before what moves it, and that before what binds it.
_ORDER = (
    *("issue", "uphold", "dismiss", "release", "unfreeze", "withdraw"),
    *("transfer", "exchange", "transfer_out"),
    *("pledge", "freeze", "lodge", "submit", "wish", "allocate", "default"),
    *("apply", "confirm", "attend", "collect", "ship", "terminate", "dispute", "cancel"),
    *("invoice", "no_invoice", "agree", "file", "pay", "enforce"),
)
_STEPS: dict[str, Callable[[Warrant, DeliveryBook], Outcomes]] = {
    "transfer_out": Warrant.transfer_out,
    "pledge": Warrant.pledge,
    "release": Warrant.release,
    "freeze": Warrant.freeze,
    "unfreeze": Warrant.unfreeze,
    "lodge": Warrant.lodge,
    "withdraw": Warrant.withdraw,
    "cancel": pickup.cancel,
    "file": queue.file_delay,
}


def order_of(book: DeliveryBook, instruction: Instruction) -> tuple[int, date, int, str]:
    """It does not rest on the order of files or rows."""
    allocates = instruction.action == "transfer" and _allocates(book, instruction)
    rank = _ORDER.index("allocate" if allocates else instruction.action)
    return instruction.sequence, instruction.day, rank, instruction.subject


def follows_delivery(book: DeliveryBook, instruction: Instruction) -> bool:
    """Whether it waits for the day's deliveries, as a buyer's use of a warrant that it gets today must."""
    if not isinstance(instruction, told.WarrantInstruction):
        return isinstance(instruction, InvoiceRecorded)
    state = book.warrants.get(instruction.warrant)
    if state is None or state.contract is None or instruction.action in ("withdraw", "submit", "allocate"):
        return False
    return not _allocates(book, instruction) and book.day == book.life(state.contract).last_delivery_day


def carry_out(book: DeliveryBook, instruction: Instruction) -> None:
    match instruction:
        case told.AllocationRecorded():
            parties.take_allocation(book, instruction, instruction.account, instruction.contract)
        case told.IssueRecorded(contract=str(contract)) | told.TransferRecorded(contract=str(contract)) if (
            _allocates(book, instruction)
        ):
            parties.take_allocation(book, instruction, instruction.account, contract)
        case told.IssueRecorded():
            enact(book, Warrant.issue(book, instruction, instruction.account, instruction.contract))
        case told.ExchangeRecorded():
            exchange_for_physicals.exchange_warrant(book, instruction)
        case told.WarrantInstruction():
            _on_warrant(book, book.warrant(instruction.warrant), instruction)
        case LotsExchangeRecorded():
            exchange_for_physicals.exchange_lots(book, instruction)
        case WishRecorded():
            parties.wish(book, instruction)
        case InvoiceRecorded():
            settle_invoice(book, instruction)


def _allocates(book: DeliveryBook, instruction: Instruction) -> bool:
    """An issue or transfer to a buyer that awaits the contract it names is the exchange's allocation."""
    if not isinstance(instruction, told.IssueRecorded | told.TransferRecorded):
        return False
    if instruction.contract is None:
        return False
    buyer = book.deliveries.get(delivery_name(instruction.contract, "long", instruction.account))
    return buyer is not None and buyer.due


def _on_warrant(book: DeliveryBook, warrant: Warrant, instruction: told.WarrantInstruction) -> None:
    if instruction.action != "terminate":
        enact(book, pickup.lapse_if_over(warrant, book, instruction.day))
        warrant = book.warrant(warrant.id)
    disputed = isinstance(instruction, told.ClaimRecorded | told.RulingRecorded)
    sale = claims.sale_to_outside(book, warrant) if disputed else None
    names_seller = sale is not None and sale.account == instruction.account
    warrant.require_as_told(
        instruction,
        owner=not (isinstance(instruction, told.TransferRecorded) or names_seller),
        weight=not isinstance(instruction, told.PickupRecorded) and instruction.action != "terminate",
    )
    _require_timely(book, instruction.day)
    match instruction:
        case told.TransferRecorded():
            enact(book, warrant.transfer(book, instruction.account))
        case told.SubmissionRecorded():
            parties.submit(book, warrant, instruction.contract)
        case told.StepRecorded(action="terminate"):
            enact(book, pickup.terminate(warrant, book, instruction))
        case told.StepRecorded():
            enact(book, _STEPS[instruction.action](warrant, book))
        case told.PlanRecorded(action="apply"):
            enact(book, applications.apply(warrant, book, instruction))
        case told.PlanRecorded():
            enact(book, applications.confirm(warrant, book, instruction))
        case told.PickupRecorded():
            enact(book, pickup.move_goods(warrant, book, instruction))
        case told.ClaimRecorded():
            enact(book, disputes.claim(claims.with_outside_buyers_window(book, warrant), book, instruction))
        case told.RulingRecorded():
            enact(book, disputes.decide(warrant, book, instruction))
            charge_award(book, warrant.state, instruction.amount_fen)


def _require_timely(book: DeliveryBook, occurred: date) -> None:
    if (own := book.calendar.on_or_after(occurred)) != book.day:
        cause = say(
            "what occurred on {occurred} belongs to trading day {own}, not {day}",
            occurred=occurred,
            own=own,
            day=book.day,
        )
        book.object_to(Objection(cause))
