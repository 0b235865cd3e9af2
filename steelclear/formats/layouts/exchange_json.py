"""The exchange's JSON files: its daily quotes (kxYYYYMMDD.dat) and its settlement parameters."""

import json
import re
from dataclasses import replace
from datetime import date
from typing import Any

from steelclear.formats import values
from steelclear.formats.layouts.prices import PRICES, PRICES_BY_MONTH
from steelclear.formats.layouts.settlement_parameters import PARAMETERS
from steelclear.formats.reading import Context, Reading
from steelclear.formats.tables.cells import is_total
from steelclear.formats.tables.reader import TableReader
from steelclear.formats.tables.sheets import Run, Sheet, Unreadable

_QUOTES = ("PRODUCTID", "DELIVERYMONTH", "SETTLEMENTPRICE", "VOLUME", "OPENINTEREST")
_PARAMETERS = (
    "INSTRUMENTID",
    "SETTLEMENTPRICE",
    "SPEC_LONGMARGINRATIO",
    "SPEC_SHORTMARGINRATIO",
    "LONGMARGINRATIO",
    "SHORTMARGINRATIO",
)


def read_exchange_json(text: str, reading: Reading, context: Context) -> None:
    """A record's line is its place in the file's list, since the file itself is one line."""
    document = _parse(text)
    if str(document.get("o_code", "0")).strip("0."):
        raise Unreadable(f"the exchange reported a failure: {values.quoted(str(document.get('o_msg')))}")
    headings, records = _records(document)
    rows = [[_cell(record.get(heading)) for heading in headings] for record in records]
    kept = {line: row for line, row in enumerate(rows, 1) if not (is_total(row) or is_total(row[1:]))}
    day = _day(document, records, reading.path.name) or context.day
    if day is None:
        raise Unreadable("it gives no date: give --day")
    sheet = Sheet("", iter([Run([0, *kept], [list(headings), *kept.values()])]))
    TableReader(reading, replace(context, day=day), (PRICES, PRICES_BY_MONTH, PARAMETERS)).read_sheets(
        [sheet]
    )
    if not kept:
        reading.notes.append(f"it holds no prices: the exchange lists no contract for {day}")


def _parse(text: str) -> dict[str, Any]:
    try:
        # Numbers stay text, so that no float touches a price.
        document = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise Unreadable(f"its JSON is damaged or cut off: {error.msg}", error.lineno) from None
    except RecursionError:
        raise Unreadable("its JSON is nested too deeply") from None
    return document if isinstance(document, dict) else {"": document}


def _records(document: dict[str, Any]) -> tuple[tuple[str, ...], list[dict[str, Any]]]:
    for name, records in document.items():
        if isinstance(records, list) and all(isinstance(record, dict) for record in records):
            if name == "o_curinstrument":
                return _checked(_QUOTES, records)
            if records and "SPEC_LONGMARGINRATIO" in records[0]:
                return _checked(_PARAMETERS, records)
    raise Unreadable("it is JSON, but neither the exchange's daily quotes nor its settlement parameters")


def _checked(
    headings: tuple[str, ...], records: list[dict[str, Any]]
) -> tuple[tuple[str, ...], list[dict[str, Any]]]:
    for line, record in enumerate(records, 1):
        if lacking := [heading for heading in headings[:3] if heading not in record]:
            raise Unreadable(f"the record has no {lacking[0]}", line)
    return tuple(h for h in headings if not records or any(h in record for record in records)), records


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
        raise Unreadable(f"its date {values.quoted(cell)} {error}") from None
