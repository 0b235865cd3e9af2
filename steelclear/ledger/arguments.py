"""What people type for a day, a state of knowledge or a contract."""

import re
from datetime import date, datetime, time

from steelclear.domain.calendar import SHANGHAI
from steelclear.errors import Refused
from steelclear.formats import values, words
from steelclear.messages import say
from steelclear.store.book import KnownAt

Day = date | str
Knowledge = int | datetime | date | str | None


def day_of(given: Day) -> date:
    if isinstance(given, datetime):
        given = (given.astimezone(SHANGHAI) if given.tzinfo else given).date()
    try:
        return values.day(str(given).strip())
    except ValueError as error:
        raise Refused(say("{given} {fault}", given=values.quoted(str(given)), fault=str(error))) from None


def optional_day(given: Day | None) -> date | None:
    return day_of(given) if given else None


def knowledge_of(given: Knowledge) -> KnownAt:
    """A batch or a time. A bare date means the end of that day in Shanghai."""
    if given is None or isinstance(given, int | datetime):
        return given
    text = str(given).strip()
    if not text or re.fullmatch(r"[0-9]{1,7}", text):
        return int(text) if text else None
    try:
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
    try:
        return words.contract(given.strip())
    except ValueError as error:
        raise Refused(say("{given} {fault}", given=values.quoted(given), fault=str(error))) from None
