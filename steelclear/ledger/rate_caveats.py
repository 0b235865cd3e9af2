"""Where the ledger's knowledge of the exchange's rates ends."""

from collections.abc import Collection, Iterator
from datetime import date

from steelclear.domain.account.terms import TermsSet
from steelclear.domain.contract.inputs import NoticeIssued, PublishedRatesAdopted
from steelclear.domain.contract.life import product_of
from steelclear.domain.contract.reference import Reference
from steelclear.messages import joined, say
from steelclear.rulebooks.published import has_published_rates


def minimums_only(reference: Reference) -> Iterator[str]:
    told = any(isinstance(each, NoticeIssued | TermsSet | PublishedRatesAdopted) for each in reference.inputs)
    if not told and has_published_rates(reference.profile):
        yield say(
            "this ledger charges the rulebooks' minimum margins and limits, and the exchange charges more. "
            "Run `adopt --published-rates`, or import your own notices or terms"
        )


def beyond_published_rates(
    reference: Reference, first: date, last: date, products: Collection[str] | None = None
) -> Iterator[str]:
    """For the days from `first` to `last`, in a ledger that has the published rates."""
    for adopted in reference.every(PublishedRatesAdopted):
        known_from: dict[str, date] = {}
        for notice in reference.every(NoticeIssued):
            if notice.sets_levels:
                known_from.setdefault(product_of(notice.product), notice.trading_day)
        shown = [each for each in reference.products_on(last) if products is None or each in products]
        if early := [each for each in shown if first < known_from.get(each, first)]:
            yield say(
                "the published rates begin later ({starts}); before that the ledger charges the rulebooks' "
                "minimums, and real rates may have been higher",
                starts=joined(", ", (f"{each.upper()} {known_from[each]}" for each in early)),
            )
        if last > adopted.gathered_through:
            yield say(
                "the published rates were gathered through {day}; import any notice that the exchange has "
                "issued since",
                day=adopted.gathered_through,
            )
