"""The reference data that this version of the package carries, as the events that would record them."""

from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from steelclear.domain.contract.inputs import (
    CalendarAdopted,
    NoticeIssued,
    PublishedRatesAdopted,
    RulebookAdopted,
)
from steelclear.domain.contract.life import product_of
from steelclear.domain.events import ReferenceInput
from steelclear.errors import NotFound
from steelclear.messages import joined, say
from steelclear.rulebooks import holidays
from steelclear.rulebooks.loading import optional_rulebooks, packaged_rulebooks
from steelclear.rulebooks.model import Rulebook
from steelclear.rulebooks.published import published_rates


class Extras(NamedTuple):
    """What a ledger takes from the package only when asked to."""

    published_rates: bool = False
    products: frozenset[str] = frozenset()


NO_EXTRAS = Extras()


def packaged_reference(profile: str, extras: Extras = NO_EXTRAS) -> list[ReferenceInput]:
    """All that a new ledger starts with."""
    found = [*usual_reference(profile), *optional_products(profile, extras.products)]
    products = {each.product for each in found if isinstance(each, RulebookAdopted)}
    return [*found, *(published_notices(profile, products) if extras.published_rates else ())]


@cache
def usual_reference(profile: str) -> tuple[ReferenceInput, ...]:
    rulebooks = _adopted(packaged_rulebooks(profile))
    calendar = CalendarAdopted(
        closed_weekdays=holidays.closed_weekdays(), confirmed_through=holidays.CONFIRMED_THROUGH
    )
    return calendar, *rulebooks


def optional_products(profile: str, products: Collection[str]) -> list[RulebookAdopted]:
    usual = {each.product for each in usual_reference(profile) if isinstance(each, RulebookAdopted)}
    wanted = sorted(set(products) - usual)
    optional = optional_rulebooks(profile) if wanted else {}
    if unknown := [each for each in wanted if each not in optional]:
        raise NotFound(
            say(
                "the package has no product {product!r} for the {profile} market, only {names}. "
                "Import a rulebook file for it",
                product=unknown[0],
                profile=profile,
                names=joined(", ", sorted({*usual, *optional})),
            )
        )
    return _adopted(rules for product in wanted for rules in optional[product])


def published_notices(profile: str, products: Collection[str]) -> Iterator[ReferenceInput]:
    published = published_rates(profile)
    yield PublishedRatesAdopted(gathered_through=published.gathered_through)
    for each in published.announcements:
        terms = each.model_dump(include={"until_day", "listed_only", "until_unlocked", "standing"})
        for levels in each.levels:
            figures = levels.model_dump(exclude={"of"})
            for code in levels.of.split():
                if product_of(code) in products:
                    yield NoticeIssued(
                        trading_day=each.from_day, product=code, note=each.source, **terms, **figures
                    )


def _adopted(rulebooks: Iterable[Rulebook]) -> list[RulebookAdopted]:
    return [
        RulebookAdopted(trading_day=each.effective, product=each.product, rules=each) for each in rulebooks
    ]
