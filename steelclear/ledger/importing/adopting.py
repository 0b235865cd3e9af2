"""`adopt`: taking up what the installed package knows and the ledger does not."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from steelclear.domain.account.inputs import OtherProductsReported
from steelclear.domain.contract.inputs import (
    NoticeIssued,
    ProductTakenUp,
    PublishedRatesAdopted,
    RulebookAdopted,
)
from steelclear.domain.events import ReferenceInput
from steelclear.formats.reading import Reading
from steelclear.ledger.draft import Draft
from steelclear.ledger.importing.pipeline import Imported, Options, take_in
from steelclear.ledger.packaged import Extras, optional_products, published_notices, usual_reference
from steelclear.ledger.writer import Writer
from steelclear.messages import say, term
from steelclear.store.book import Book
from steelclear.store.entry import believed


def adopt_packaged(writer: Writer, extras: Extras, options: Options) -> Imported:
    """Extras that the ledger took up earlier are kept up to date without being asked for again."""

    def work(draft: Draft) -> Imported:
        book, reference = draft.book, draft.book.reference
        reading = Reading(Path("steelclear"), "", term("reference", english="reference data"))
        reading.records += [*usual_reference(reference.profile), *_products(book, extras, reading.notes)]
        if extras.published_rates or reference.every(PublishedRatesAdopted):
            reading.records += _notices(book, {*reference.products, *extras.products})
        return take_in(draft, [reading], options)

    return writer.write("adopt", work, options.reason)


def _products(book: Book, extras: Extras, notes: list[str]) -> Iterator[ReferenceInput]:
    reference = book.reference
    versions = reference.every(RulebookAdopted)
    own = {each.product for each in versions if each.source}
    notes += [
        say("the ledger has your own rulebook for {product}, which stands", product=product)
        for product in sorted(own & extras.products)
    ]
    packaged = {each.product for each in versions if each.gives_way}
    yield from optional_products(reference.profile, (packaged | extras.products) - own)
    new = sorted(extras.products.difference(reference.products))
    if new and (day := _first_open_day(book)):
        for product in new:
            yield ProductTakenUp(trading_day=day, product=product)
            notes.append(
                say(
                    "{product} is cleared from {day}, and earlier days stay as they are. Lots still held "
                    "come in with each account's first statement from that day on. Without statements, "
                    "import a positions table of what is held at the close of {day}, and fills from the "
                    "day after",
                    product=product,
                    day=day,
                )
            )


def _first_open_day(book: Book) -> date | None:
    """The day after those that are settled, or whose statements have passed the product through."""
    days = [
        day
        for day in book.log.days("account", book.last_settled or date.min)
        if any(
            each.kind is OtherProductsReported
            for each in believed(book.log.entries(["account"], day, with_state=False))
        )
    ]
    last = max(days, default=book.last_settled)
    return book.reference.calendar.shift(last, 1) if last else None


def _notices(book: Book, products: set[str]) -> Iterator[ReferenceInput]:
    """But for those that a user has replaced or cancelled."""
    ever = {(each.trading_day, each.subject, each.slot) for each in book.log.history(["reference"])}
    untouched = {each.place for each in book.reference.every(NoticeIssued) if each.gives_way}
    for each in published_notices(book.reference.profile, products):
        is_new = (str(each.trading_day), each.subject, each.slot) not in ever
        if is_new or each.place in untouched or not isinstance(each, NoticeIssued):
            yield each
