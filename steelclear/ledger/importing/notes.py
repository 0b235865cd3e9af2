"""What an import says of the books as it leaves them."""

from collections import Counter
from collections.abc import Iterator, Sequence

from steelclear.domain.contract.reference import Reference
from steelclear.domain.delivery.inputs import DefaultRecorded
from steelclear.domain.events import Impossible
from steelclear.formats.reading import Reading
from steelclear.ledger.importing.intake import Intake
from steelclear.ledger.refusal import refusal
from steelclear.messages import say
from steelclear.rulebooks.loading import optional_rulebooks
from steelclear.store.book import Book
from steelclear.store.entry import believed, of_kind


def on_overtaken_rows(book: Book, readings: Sequence[Reading], faults: Sequence[Impossible]) -> Iterator[str]:
    for problem in refusal(book, [each for each in faults if each.stands], readings).problems:
        yield say("the rules have changed under this row, which stands: {problem}", problem=problem)
    for problem in refusal(book, [each for each in faults if not each.stands], readings).problems:
        yield say("the rules have changed under this row, which is passed over: {problem}", problem=problem)


def on_clearable_products(reference: Reference, readings: Sequence[Reading]) -> list[str]:
    passed = {product for reading in readings for product in reading.other_products}
    passed.difference_update(reference.products)
    return [
        say("{product} can be cleared too: run `adopt --product {product}`", product=product)
        for product in sorted(passed.intersection(optional_rulebooks(reference.profile)) if passed else ())
    ]


def on_paired_defaults(book: Book, intake: Intake) -> Iterator[str]:
    """No article says whose defaults are each other's, and the pairing decides who pays the lesser fine."""
    told = {
        (each.trading_day, each.contract) for each in intake.added.values() if type(each) is DefaultRecorded
    }
    for day, contract in sorted(told):
        that_day = of_kind(DefaultRecorded, believed(book.log.entries(["delivery"], day)))
        defaults = [each for each in that_day if each.contract == contract]
        turns = Counter((each.side, each.sequence) for each in defaults)
        is_mutual = {each.side for each in defaults} == {"long", "short"}
        if is_mutual and max(turns.values()) > 1 and all(each.defaulter == "account" for each in defaults):
            yield say(
                "buyers and sellers of {contract} both default on {day}. In a whole market they are paired "
                "by account name, which decides their fines: give a higher sequence to those that the "
                "exchange did not pair",
                contract=contract,
                day=day,
            )
