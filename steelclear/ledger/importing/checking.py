"""The order in which an import's contents are taken."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from steelclear.domain.calendar import SHANGHAI
from steelclear.formats.reading import Reading
from steelclear.ledger.importing.fills import Fills
from steelclear.ledger.importing.intake import Tally
from steelclear.ledger.importing.records import Records
from steelclear.store.book import Book

_FAR = timedelta(days=30)


def sort_out(book: Book, readings: Sequence[Reading], correct: bool) -> Tally:
    streams = {each.place[:3] for reading in readings for each in (*reading.records, *reading.cancelled)}
    streams |= {("account", *key) for each in readings for key in (*each.fills, *each.cancelled_fills)}
    tally = Tally(book, streams, correct)
    records, fills = Records(book, tally), Fills(tally)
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
        _warn_of_far_days(reading)
    return tally


def _warn_of_far_days(reading: Reading) -> None:
    """A mistyped year would otherwise lie unseen until that year came."""
    days = {each.trading_day for each in reading.records if each.aggregate != "reference"}
    last = max(days.union(day for day, _ in reading.fills), default=date.min)
    if last > datetime.now(SHANGHAI).date() + _FAR:
        reading.notes.append(f"it has records for {last}, which is far ahead; check the date")
