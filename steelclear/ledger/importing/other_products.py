"""Remembering whose other products an import passed over, so that their statements can say so."""

from collections.abc import Sequence

from steelclear.domain.account.inputs import OtherProductSkipped
from steelclear.domain.events import BEGINNING
from steelclear.formats.reading import Reading
from steelclear.store.book import Book
from steelclear.store.entry import believed, of_kind


def newly_skipped(book: Book, readings: Sequence[Reading]) -> list[OtherProductSkipped]:
    """Once for each account and product, and again only for an earlier day."""
    found = [
        OtherProductSkipped(
            account=account, product=str.__str__(product), first_day=day or BEGINNING, source=reading.source
        )
        for reading in readings
        for account, product, day in reading.skipped
    ]
    found.sort(key=lambda each: (each.first_day, each.account, each.product))
    earliest = {each.place: each for each in reversed(found)}
    entries = book.log.entries([OtherProductSkipped.aggregate], BEGINNING, {each.account for each in found})
    known = {each.place: each.first_day for each in of_kind(OtherProductSkipped, believed(entries))}
    return [
        each
        for place, each in sorted(earliest.items())
        if place not in known or each.first_day < known[place]
    ]
