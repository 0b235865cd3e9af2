"""A table in its reader's language."""

from collections import Counter
from collections.abc import Sequence

from steelclear.messages import ENGLISH, STATUS_COLUMNS, Message, joined, term, worded
from steelclear.table import Table, Value


def worded_table(table: Table, language: str) -> Table:
    """For a person: headings, status words, sentences and notes. Figures and users' text stay."""
    if language == ENGLISH:
        return table
    rows = ([worded_cell(name, row[name], language) for name in table.columns] for row in table)
    result = Table(worded_headings(table.columns, language), rows)
    result.notes = [worded(note, language) for note in table.notes]
    return result


def worded_rows(table: Table, language: str) -> Table:
    """For a script. Column names and codes stay, so only its sentences change."""
    if language == ENGLISH:
        return table
    return table.holding({name: worded(value, language) for name, value in row.items()} for row in table)


def worded_headings(columns: Sequence[str], language: str) -> list[str]:
    """Columns that share a term are told apart by their names, or one would hide the other."""
    headings = [worded(term(name), language) for name in columns]
    uses = Counter(headings)
    return [
        f"{heading}({name})" if uses[heading] > 1 else heading
        for heading, name in zip(headings, columns, strict=True)
    ]


def worded_cell(column: str, value: Value, language: str) -> Value:
    if language == ENGLISH:
        return value
    if isinstance(value, bool):
        value = term("yes" if value else "no")
    elif isinstance(value, str) and not isinstance(value, Message):
        if column in STATUS_COLUMNS:
            value = term(value, column)
        elif column == "book":
            book, colon, client = value.partition(":")
            value = joined("", [term(book), colon, client])
    said: Value = worded(value, language)
    return said
