"""The order in which a day's instructions are carried out, and the rule that carries out each."""

from datetime import date

from steelclear.domain.delivery import exchange_for_physicals, parties
from steelclear.domain.delivery.book import Business
from steelclear.domain.warrant import applications, disputes, pickup
from steelclear.domain.warrant import inputs as told
from steelclear.domain.warrant.inputs import Instruction, Objection, delivery_name
from steelclear.domain.warrant.warrant import Warrant

# What frees a warrant comes before what moves it, and that before what binds it.
_ORDER = (
    *(
        "issue",
        "uphold",
        "dismiss",
        "release",
        "unfreeze",
        "withdraw",
        "transfer",
        "exchange",
        "transfer_out",
    ),
    *("pledge", "freeze", "lodge", "submit", "wish", "allocate", "default"),
    *("apply", "confirm", "attend", "collect", "ship", "terminate", "dispute", "cancel"),
    *("invoice", "no_invoice", "agree", "pay", "enforce"),
)


def order_of(business: Business, instruction: Instruction) -> tuple[int, date, int, str]:
    """It does not rest on the order of files or rows."""
    day = instruction.day if isinstance(instruction, told.Occurrence) else instruction.trading_day
    allocates = instruction.action == "transfer" and _allocates(business, instruction)
    rank = _ORDER.index("allocate" if allocates else instruction.action)
    return instruction.sequence, day, rank, instruction.subject


def follows_delivery(business: Business, instruction: Instruction) -> bool:
    """Whether it waits for the day's deliveries, as a buyer's use of a warrant that it gets today must."""
    if not isinstance(instruction, told.WarrantInstruction):
        return isinstance(instruction, told.InvoiceRecorded)
    state = business.warrants.get(instruction.warrant)
    if state is None or state.contract is None or instruction.action in ("withdraw", "submit", "allocate"):
        return False
    return (
        not _allocates(business, instruction)
        and business.day == business.life(state.contract).last_delivery_day
    )


def carry_out(business: Business, instruction: Instruction) -> None:
    match instruction:
        case told.AllocationRecorded():
            parties.take_allocation(business, instruction, instruction.account, instruction.contract)
        case told.IssueRecorded(contract=str(contract)) | told.TransferRecorded(contract=str(contract)) if (
            _allocates(business, instruction)
        ):
            parties.take_allocation(business, instruction, instruction.account, contract)
        case told.IssueRecorded():
            Warrant.issue(business, instruction, instruction.account, instruction.contract)
        case told.ExchangeRecorded():
            exchange_for_physicals.exchange_warrant(business, instruction)
        case told.WarrantInstruction():
            _on_warrant(Warrant(business, instruction.warrant), instruction)
        case told.LotsExchangeRecorded():
            exchange_for_physicals.exchange_lots(business, instruction)
        case told.WishRecorded():
            parties.wish(business, instruction)
        case told.InvoiceRecorded():
            parties.invoice(business, instruction)


def _allocates(business: Business, instruction: Instruction) -> bool:
    """An issue or transfer to a buyer that awaits the contract it names is the exchange's allocation."""
    if (
        not isinstance(instruction, told.IssueRecorded | told.TransferRecorded)
        or instruction.contract is None
    ):
        return False
    buyer = business.deliveries.get(delivery_name(instruction.contract, "long", instruction.account))
    return buyer is not None and buyer.due


def _on_warrant(warrant: Warrant, instruction: told.WarrantInstruction) -> None:
    warrant.require_as_told(
        instruction,
        owner=not isinstance(instruction, told.TransferRecorded),
        weight=not isinstance(instruction, told.PickupRecorded) and instruction.action != "terminate",
    )
    if isinstance(instruction, told.Occurrence):
        _require_timely(warrant.business, instruction.day)
    match instruction:
        case told.TransferRecorded():
            warrant.transfer(instruction.account)
        case told.SubmissionRecorded():
            parties.submit(warrant, instruction.contract)
        case told.StepRecorded(action="terminate"):
            pickup.terminate(warrant)
        case told.StepRecorded():
            getattr(warrant, instruction.action)()
        case told.PlanRecorded(action="apply"):
            applications.apply(warrant, instruction)
        case told.PlanRecorded():
            applications.confirm(warrant, instruction)
        case told.PickupRecorded():
            pickup.move_goods(warrant, instruction)
        case told.ClaimRecorded():
            disputes.claim(warrant, instruction)
        case told.RulingRecorded():
            disputes.decide(warrant, instruction)


def _require_timely(business: Business, occurred: date) -> None:
    if (own := business.calendar.on_or_after(occurred)) != business.day:
        raise Objection(f"what occurred on {occurred} belongs to trading day {own}, not {business.day}")
