"""What an event holds, arranged for a page."""

import re
from collections import defaultdict

from steelclear.audit.event_fields import event_fields
from steelclear.domain.events import Event
from steelclear.table import Row, Table

# Such as positions.2.lots. What lies deeper, a position's open lots, is left to the statement.
_OF_A_LIST = re.compile(r"([a-z_.]+)\.([0-9]+)(?:\.([a-z_.]+))?")
_NUMBERED = re.compile(r"\.[0-9]")
# The fields that say most about an event, where they are not its first few.
_TELLING = {
    "DaySettled": "equity margin available",
    "ContractSettled": "phase settlement margin.rate",
    "FillsRecorded": "fills.1.trade_id fills.1.contract fills.1.side fills.1.lots fills.1.price",
    "HolderChecked": "breaches.1.kind breaches.1.contract quotas.1.quota quotas.1.used",
    "MemberSettled": "accounts margin reserve",
    "BreakFound": "kind contract ledger outside",
    "RulebookAdopted": "rules.effective",
    "CalendarAdopted": "confirmed_through",
}
_OF_A_STATE = "account status lots weight amount"  # of a warrant, a delivery or a charge
_SUMMED_UP = 3


def scalars(event: Event) -> Row:
    return {name: value for name, value in event_fields(event).items() if not _NUMBERED.search(name)}


def lists(event: Event) -> dict[str, Table]:
    """Its fills, positions and the like, by their dotted names."""
    found: dict[str, dict[str, Row]] = defaultdict(lambda: defaultdict(dict))
    for name, value in event_fields(event).items():
        if place := _OF_A_LIST.fullmatch(name):
            found[place[1]][place[2]][place[3] or "value"] = value
    tables = {}
    for name, rows in found.items():
        columns = list(dict.fromkeys(column for row in rows.values() for column in row))
        tables[name] = Table(columns, ([row.get(column) for column in columns] for row in rows.values()))
    return tables


def gist(event: Event) -> Row:
    """A few of its fields, for one line of a list. Of many fills, only their number."""
    if len(fills := getattr(event, "fills", ())) > 1:
        return {"fills": len(fills)}
    shortened = {name: value[:1] for name, value in event if type(value) is tuple}
    fields = event_fields(event.model_copy(update=shortened))
    named = _OF_A_STATE if hasattr(event, "state") else _TELLING.get(type(event).__name__, "")
    telling = named.split() or [name for name in fields if fields[name]][:_SUMMED_UP]
    return {name.rpartition(".1.")[2]: fields[name] for name in telling if name in fields}
