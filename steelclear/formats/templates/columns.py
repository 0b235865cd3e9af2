"""What a template says of a column. It asks the column's own parser, so a new column needs no entry."""

from datetime import date

from steelclear.formats.tables.headings import columns_of
from steelclear.formats.tables.layout import Column, TableKind
from steelclear.formats.values import parsed_or
from steelclear.formats.words import OneOf
from steelclear.messages import N_, joined, say, say_marked

_MEASURES = {
    "money": N_("In yuan, to two decimals at most."),
    "price": N_("In yuan a tonne."),
    "lots": N_("A whole number of lots."),
    "rate": N_("A rate, such as 7% or 0.07."),
    "weight": N_("In tonnes."),
    "length": N_("In metres."),
}
# By the column's name, or by its table's and its own.
_HINTS = {
    "trading_day": N_("A night session belongs to the next trading day."),
    "from_day": N_("The first day on which it applies."),
    "contract": N_("A contract, such as rb2510."),
    "product": N_("A product, such as rb."),
    "time": N_("A time, such as 21:05:00."),
    "cancel": N_("Only in a correction: it withdraws the record that the row repeats."),
    "accounts holder": N_("Whoever is behind the account. Empty means the account itself."),
    "cash amount": N_("A withdrawal is negative, or is marked as one in its own column."),
    "cash ref": N_("With it, a movement that is sent twice is booked once."),
    "trades offset": N_("A plain close takes lots of earlier days. Today's lots need a close of today."),
    "trades fee": N_("It is only compared, when reconciling. The ledger works out the fee that it books."),
    "prices volume": N_("Leave it empty if it is not known."),
    "terms account": N_("Empty means all."),
    "terms product": N_("Empty means all."),
}


def in_order(kind: TableKind) -> list[Column]:
    """Those that must be filled in come first."""
    return sorted(columns_of(kind), key=lambda column: not column.required)


def heading_of(column: Column) -> str:
    """The reader passes over the star."""
    chinese = next((each for each in column.headings.split() if not each.isascii()), column.name)
    return chinese + "*" * column.required


def holds_days(column: Column) -> bool:
    return isinstance(parsed_or(column.parse, "2025-03-03", None), date)


def holds_text(column: Column) -> bool:
    return any(parsed_or(column.parse, code, None) == code for code in ("rb", "rb2510"))


def choices_of(column: Column) -> list[str]:
    if isinstance(column.parse, OneOf):
        return column.parse.offered
    return ["是", "否"] if parsed_or(column.parse, "是", None) is True else []


def explanation_of(table: str, column: Column) -> str:
    hint = _HINTS.get(f"{table} {column.name}") or _HINTS.get(column.name)
    sentences = [say_marked(each) for each in (_MEASURES.get(column.measure), hint) if each]
    if choices := choices_of(column):
        sentences.insert(0, say("Choose from {choices}.", choices=joined(", ", choices)))
    elif holds_days(column):
        sentences.insert(0, say("A day, such as 2025-03-03."))
    elif not sentences:
        sentences.append(say("Text. Leading zeros are kept.") if holds_text(column) else say("A number."))
    return joined(" ", sentences)
