"""The table of who corrected the client's records, when and why."""

from collections import defaultdict
from datetime import date

from steelclear.audit.inquiry.contents import CLIENTS_OWN, Contents
from steelclear.audit.inquiry.history import Rows, corrections
from steelclear.audit.inquiry.tables import description_of, moment
from steelclear.domain.account.events import DaySettled
from steelclear.domain.events import Input


def correctors(contents: Contents) -> Rows:
    corrected = _corrected_days(contents)
    for link in contents.links:
        if days := corrected.get(link.batch):
            told, dated = description_of(link), list(filter(None, days))
            who = told.operator, told.approved_by, told.reason
            span = min(dated, default=None), max(dated, default=None)
            yield link.batch, moment(link.recorded_at), *who, *span, len(days)


def _corrected_days(contents: Contents) -> dict[int, list[date | None]]:
    """By batch, the day of each record that it changed, if some were the client's own."""
    positions = {each.event.position for each in contents.proved if each.event.aggregate in CLIENTS_OWN}
    own = [each for each in contents.events if each.position in positions]
    reached = {each.batch for each in own} | {each.batch for each in contents.withheld if each.account}
    days: dict[int, list[date | None]] = defaultdict(list)
    for correction in corrections(contents):
        if correction.batch in reached:
            days[correction.batch].append(correction.day)
    # An account that is brought into settled days replaces nothing. Settling itself takes no inputs.
    late = {each.batch for each in own if isinstance(each.event, Input)}
    late |= {link.batch for link in contents.links if "--correct" in str(description_of(link).command)}
    late -= days.keys()
    for _, batch, event in own:
        if batch in late and isinstance(event, DaySettled):
            days[batch].append(event.trading_day)
    return days
