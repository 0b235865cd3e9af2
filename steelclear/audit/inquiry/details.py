"""An event's fields in words. They come from its stored JSON, so a field added later changes no old pack."""

import json
from collections.abc import Iterator

from steelclear.domain.money import price, tonnes, yuan
from steelclear.domain.sentences import from_stored

# Not shared with event_fields.py, which may change: what a pack writes may not.
_BOOKKEEPING = ("trading_day", "source", "line", "occurrence", "step", "last", "sequence")
_SUBJECTS = ("account", "holder", "member", "product", "contract", "warrant", "delivery", "charge")
_WRAPPERS = ("state", "goods")
_PRICES = ("price_fen", "settlement_fen", "premium_fen")
# Records that are stored as arrays, by the field that holds them.
_RECORDS = {
    "lots": "contract side purpose lots open_price_fen open_day previous_settlement_fen",
    "orders": "order_id time contract side offset price_fen lots status filled cost_fen forced reason",
    "failed_cancels": "order_id time reason",
    "shares": "role side tier eligible lots",
    "tiers": "tier wanted offered",
    "draws": "day amount_fen",
    "traded": "open_fen high_fen low_fen close_fen",
    "bid": "price_fen lots",
    "ask": "price_fen lots",
    "fills": "trade_id contract side offset price_fen lots purpose time forced",
}


def details(state: str, subject: str) -> str | None:
    fields = {name: value for name, value in json.loads(state).items() if name not in _BOOKKEEPING}
    own = {f"{name} {subject}" for name in _SUBJECTS}
    return ", ".join(words for words in _words("", fields) if words not in own) or None


def _words(name: str, value: object) -> Iterator[str]:
    if isinstance(value, dict) and "code" in value:
        yield f"{name} {from_stored(value)}"
    elif isinstance(value, dict):
        inner = (words for field, each in value.items() for words in _words(field, each))
        yield from [f"{name} ({', '.join(inner)})"] if name and name not in _WRAPPERS else inner
    elif isinstance(value, list) and name in _RECORDS and value and not isinstance(value[0], list):
        yield from _words(name, dict(zip(_RECORDS[name].split(), value, strict=False)))
    elif isinstance(value, list):
        yield from (words for each in value for words in _words(name, each))
    elif isinstance(value, bool):
        yield f"{name} {'yes' if value else 'no'}"
    elif isinstance(value, int) and name.endswith("_fen"):
        yield f"{name.removesuffix('_fen')} {(price if name.endswith(_PRICES) else yuan)(value)}"
    elif isinstance(value, int) and name.endswith("_kg"):
        yield f"{name.removesuffix('_kg')} {tonnes(value)} t"
    elif value not in (None, ""):
        yield f"{name} {value}"
