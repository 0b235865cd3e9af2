"""A product that a ledger took up late stays one of the other products on the days before."""

from collections.abc import Mapping
from datetime import date

from steelclear.domain.contract.inputs import NoticeIssued
from steelclear.domain.contract.life import product_of
from steelclear.domain.events import Input, ReferenceInput
from steelclear.formats.reading import Reading
from steelclear.messages import say


def leave_out_early_rows(reading: Reading, taken_up: Mapping[str, date]) -> None:
    """So a file that is sent again, or reconciled, reads as it did before the product was taken up."""
    early: dict[str, set[int]] = {product: set() for product in taken_up}

    def keeps(code: str, day: date, line: int) -> bool:
        if is_early := day < taken_up.get(product_of(code), day):
            early[product_of(code)].add(line)
        return not is_early

    reading.records = [
        each for each in reading.records if keeps(_contract_of(each, reading), each.trading_day, each.line)
    ]
    for (day, account), fills in list(reading.fills.items()):
        reading.fills[day, account] = [fill for fill in fills if keeps(fill.contract, day, fill.line)]
        if fills and not reading.fills[day, account]:
            del reading.fills[day, account]
    for product, lines in early.items():
        if lines:
            reading.other_products[product] += len(lines)
            reading.notes.append(
                say("this ledger clears {product} only from {day}", product=product, day=taken_up[product])
            )


def _contract_of(record: Input, reading: Reading) -> str:
    """Of a record that is one day's. Reference data hold on, except a day's parameters."""
    if isinstance(record, ReferenceInput):
        return record.product if isinstance(record, NoticeIssued) and reading.kind != "notices" else ""
    return getattr(record, "contract", None) or ""
