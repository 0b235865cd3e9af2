"""Which rows are of the ledger's products, and which are of other products."""

import re
from collections.abc import Collection, Mapping
from datetime import date

from steelclear.domain.contract.inputs import NoticeIssued
from steelclear.domain.contract.life import product_of
from steelclear.domain.events import Input, ReferenceInput
from steelclear.formats.listed_products import CODES, NAMED
from steelclear.formats.reading import Reading
from steelclear.formats.words import MONTH
from steelclear.messages import say

_LETTERS = re.compile(r"[^\W\d_]+")
_OPTION = re.compile(MONTH + r"-?[cp购沽]-?[0-9]+")


def _letters_of(code: str) -> str:
    found = _LETTERS.match(code)
    return found[0] if found else code


def in_scope(code: str, products: Collection[str]) -> bool:
    """Whether a code is one of the products or a future on one. What may be a garbled one is an error."""
    letters = _letters_of(code)
    rest = code[len(letters) :]
    if _OPTION.fullmatch(rest) or (letters in products and re.fullmatch(r"_[a-z]+", rest)):
        return False
    if letters in products:
        if rest and not re.fullmatch(MONTH, rest):
            raise ValueError(say("is not a contract such as {product}2510", product=letters))
        return True
    for own in products:
        if within := re.search(rf"(?<![a-z]){own}{MONTH}", code):
            raise ValueError(
                say("holds {contract}, but is no contract: write each one alone", contract=within[0])
            )
        names = (own, *(name for name, its in NAMED.items() if its == own and not name.isascii()))
        if letters not in CODES and any(_is_a_slip_for(name, letters) for name in names):
            cause = say(
                "looks like a slip: no exchange lists {typed}, which is close to {product}",
                typed=letters,
                product=own,
            )
            raise ValueError(cause)
    return False


def other_product(code: str, products: Collection[str]) -> str:
    """What to call a code that is out of scope."""
    letters = _letters_of(code)
    return say("options and other codes of {product}", product=letters) if letters in products else letters


def _is_a_slip_for(name: str, typed: str) -> bool:
    """One key wrong, added or dropped, or two swapped; or a Chinese name with more words around it."""
    shorter, longer = sorted((name, typed), key=len)
    if len(name) == len(typed):
        return sum(a != b for a, b in zip(name, typed, strict=True)) == 1 or sorted(name) == sorted(typed)
    dropped = (longer[:at] + longer[at + 1 :] for at in range(len(longer)))
    return shorter in dropped or (not name.isascii() and name in typed)


def leave_out_early_rows(reading: Reading, taken_up: Mapping[str, date]) -> None:
    """A product that was taken up late is out of scope on earlier days, so an old file reads as it did."""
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
