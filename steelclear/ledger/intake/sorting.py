"""The order in which an import's contents are taken."""

from collections.abc import Sequence

from steelclear.formats.reading import Reading
from steelclear.ledger.intake.fills import Fills
from steelclear.ledger.intake.records import Records
from steelclear.ledger.intake.tally import Tally
from steelclear.store.book import Book


def sort_out(book: Book, readings: Sequence[Reading], correct: bool) -> Tally:
    streams = {each.place[:3] for reading in readings for each in (*reading.records, *reading.cancelled)}
    streams |= {("account", *key) for each in readings for key in (*each.fills, *each.cancelled_fills)}
    tally = Tally(book, streams, correct)
    records, fills = Records(tally), Fills(tally)
    # Cancellations first, so that a record can be replaced. Statements last, as they say least.
    for reading in readings:
        for record in reading.cancelled:
            records.cancel(record, reading)
        for key, some in reading.cancelled_fills.items():
            fills.cancel(key, some, reading)
    for reading in sorted(readings, key=lambda reading: bool(reading.statements)):
        for record in reading.records:
            records.take(record, reading)
        for key, some in reading.fills.items():
            fills.take(key, some, reading)
    return tally
