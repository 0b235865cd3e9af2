"""What people type for a day, a state of knowledge or a contract."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time

from steelclear.domain.calendar import SHANGHAI
from steelclear.errors import Refused
from steelclear.formats import values, words
from steelclear.ledger.packaged import Extras
from steelclear.messages import say
from steelclear.projections.selection import Names, Selection
from steelclear.store.book import KnownAt

Day = date | str
Knowledge = int | datetime | date | str | None
OneOrMore = str | Iterable[str] | None
_DAY_AND_ZONE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{8}) ?(Z|[+-][0-9]{2}(:?[0-9]{2})?)")


@contextmanager
def quoting(given: str) -> Iterator[None]:
    """Refuse what was typed if it cannot be read."""
    try:
        yield
    except ValueError as error:
        raise Refused(say("{given} {fault}", given=values.quoted(given), fault=str(error))) from None


def day_of(given: Day) -> date:
    if isinstance(given, datetime):
        given = (given.astimezone(SHANGHAI) if given.tzinfo else given).date()
    with quoting(str(given)):
        return values.day(str(given).strip())


def optional_day(given: Day | None) -> date | None:
    return day_of(given) if given else None


def require_in_order(first: date | None, last: date | None) -> None:
    if first and last and first > last:
        raise Refused(
            say("the range starts on {from_day}, after its end on {as_of}", from_day=first, as_of=last)
        )


def knowledge_of(given: Knowledge) -> KnownAt:
    """A batch or a time. A bare date means the end of that day, in Shanghai unless a zone follows."""
    if given is None or isinstance(given, int | datetime):
        return given
    text = str(given).strip()
    if not text or re.fullmatch(r"[0-9]{1,7}", text):
        return int(text) if text else None
    try:
        if zoned := _DAY_AND_ZONE.fullmatch(text):
            return datetime.fromisoformat(f"{values.day(zoned[1])}T{time.max}{zoned[2]}")
        if ":" not in text:
            return datetime.combine(values.day(text), time.max, SHANGHAI)
        # In a URL, the plus of a zone arrives as a space.
        moment = datetime.fromisoformat(re.sub(r"(:[0-9.]+) (?=[0-9]{2}:[0-9]{2}$)", r"\1+", text))
        day_of(moment.date())
    except ValueError:
        raise Refused(
            say("{text} is not a batch number, or a time such as 2025-03-05T17:30", text=values.quoted(text))
        ) from None
    return moment


def contract_of(given: str) -> str:
    with quoting(given):
        return words.contract(given.strip())


def selection_of(
    account: OneOrMore = None, holder: OneOrMore = None, member: OneOrMore = None, contract: OneOrMore = None
) -> Selection:
    codes = _names(contract)
    contracts = codes and frozenset(map(contract_of, codes))
    return Selection(
        accounts=_names(account), holders=_names(holder), members=_names(member), contracts=contracts
    )


def _names(given: OneOrMore) -> Names:
    """An empty name is an option left blank. An empty list selects nothing."""
    if given is None:
        return None
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    names = frozenset(map(str, given if is_several else [given]))
    return None if names == {""} else names - {""}


def extras_of(published_rates: bool, product: OneOrMore) -> Extras:
    named = [product] if isinstance(product, str) else product or ()
    return Extras(published_rates, frozenset(each.strip().lower() for each in named))
