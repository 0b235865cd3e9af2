"""The exchange's JSON files: its daily quotes (kxYYYYMMDD.dat) and its settlement and trading parameters."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from steelclear.formats import values
from steelclear.formats.layouts.prices import PRICES_BY_MONTH
from steelclear.formats.layouts.settlement_parameters import PARAMETERS, TRADING_PARAMETERS
from steelclear.formats.reading import Context, Reading
from steelclear.formats.tables.headings import keys_of
from steelclear.formats.tables.layout import TRADING_DAY
from steelclear.formats.tables.reader import TableReader
from steelclear.formats.tables.remarks import is_total
from steelclear.formats.tables.sheets import Sheet, Unreadable
from steelclear.formats.words import folded
from steelclear.messages import say

_KINDS = PRICES_BY_MONTH, PARAMETERS, TRADING_PARAMETERS
_NEEDED_OF_A_QUOTE = ("PRODUCTID", "DELIVERYMONTH", "SETTLEMENTPRICE")
_QUOTE = (*_NEEDED_OF_A_QUOTE, "VOLUME", "OPENINTEREST")
# The day is the file's. Other keys are left out, since a note of them would be of no use to a clerk.
_PARAMETER_KEYS = {
    key
    for column in (*PARAMETERS.columns, *TRADING_PARAMETERS.columns)
    if column is not TRADING_DAY
    for key in keys_of(f"{column.name} {column.headings}")
}


def read_exchange_json(text: str, reading: Reading, context: Context) -> None:
    """A record's line is its place in the file's list, since the file itself is one line."""
    document = _parse(text)
    if str(document.get("o_code", "0")).strip("0."):
        raise Unreadable(
            say(
                "the exchange reported a failure: {message}",
                message=values.quoted(str(document.get("o_msg"))),
            )
        )
    headings, records = _records(document)
    rows = [[_cell(record.get(heading)) for heading in headings] for record in records]
    kept = {line: row for line, row in enumerate(rows, 1) if not (is_total(row) or is_total(row[1:]))}
    day = _day(document, records, reading.path.name) or context.day
    if day is None:
        raise Unreadable(say("it gives no date: give --day"))
    sheet = Sheet.of("", [(0, list(headings)), *kept.items()])
    TableReader(reading, replace(context, day=day), _KINDS).read_sheets([sheet])
    if not kept:
        reading.notes.append(say("it holds no prices: the exchange lists no contract for {day}", day=day))


def _parse(text: str) -> dict[str, Any]:
    try:
        # Numbers stay text, so that no float touches a price.
        document = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise Unreadable(
            say("its JSON is damaged or cut off: {cause}", cause=error.msg), error.lineno
        ) from None
    except RecursionError:
        raise Unreadable(say("its JSON is nested too deeply")) from None
    return document if isinstance(document, dict) else {"": document}


def _records(document: dict[str, Any]) -> tuple[Sequence[str], list[dict[str, Any]]]:
    for name, records in document.items():
        if isinstance(records, list) and all(isinstance(record, dict) for record in records):
            keys = list(dict.fromkeys(key for record in records for key in record))
            if name == "o_curinstrument":
                _require_keys(records, _NEEDED_OF_A_QUOTE)
                return [key for key in _QUOTE if key in keys or not records], records
            if rate := next((key for key in keys if folded(key) == "speclongmarginratio"), None):
                _require_keys(records, ("INSTRUMENTID", rate))
                return [key for key in keys if folded(key) in _PARAMETER_KEYS or "FEE" in key], records
    raise Unreadable(
        say("it is JSON, but neither the exchange's daily quotes nor its settlement or trading parameters")
    )


def _require_keys(records: list[dict[str, Any]], needed: Sequence[str]) -> None:
    for line, record in enumerate(records, 1):
        if lacking := [heading for heading in needed if heading not in record]:
            raise Unreadable(say("the record has no {key}", key=lacking[0]), line)


def _cell(value: object) -> str:
    return "" if value is None else str(value)


def _day(document: dict[str, Any], records: list[dict[str, Any]], name: str) -> date | None:
    parts = [_cell(document.get(key)).strip() for key in ("o_year", "o_month", "o_day")]
    named = re.fullmatch(r"[a-z]+(20[0-9]{6})\.\w+", name.lower())
    stated = (
        "-".join(parts) if all(parts) else "",
        _cell(document.get("report_date")),
        _cell(records[0].get("TRADINGDAY")) if records else "",
        named[1] if named else "",
    )
    cell = next(filter(None, stated), "")
    try:
        return values.day(cell) if cell else None
    except ValueError as error:
        raise Unreadable(say("its date {cell} {cause}", cell=values.quoted(cell), cause=str(error))) from None
