"""The texts that a format 2 leaf covers by their hashes, so that a pack can prove an event without them.

They are found in the stored bytes, with no model of the event, so that anyone can check a seal.
That is part of the format (docs/format.md), so a new field of text must take one of these names.
"""

import json
import re
from collections.abc import Callable
from typing import NamedTuple

# What a clerk may type freely.
FREE = (
    *("name", "ref", "note", "file", "site", "factory", "guarantor", "producer", "brand", "grade"),
    *("specification", "certificate", "inspection", "wish", "stack"),
)
# What may point to another client, or to a file that holds one's records.
_POINTERS = ("former", "counterparty", "source")
_IN_SLOT = "/ref:"
_TEXT = rb'((?:[^"\\]|\\.)+)"'
# Each starts with fixed bytes, which lets the search skip a day's fills at speed.
_AFTER_A_NAME = "|".join(f'(?<="{name}":")' for name in (*FREE, *_POINTERS)).encode()
_FIELD = re.compile(rb'(":"(?:' + _AFTER_A_NAME + rb"))" + _TEXT)
_REFS = {  # each under a word that is quicker still to look for
    b"CashMoved": re.compile(rb'("of_slot":"CashMoved/ref:)' + _TEXT),
    b"bank": re.compile(rb'(\["cash","bank",-?[0-9]+,")' + _TEXT),
}


class Text(NamedTuple):
    field: str
    stored: bytes
    escaped: bool = True  # as JSON escapes it; a slot does not

    @property
    def words(self) -> str:
        return str(json.loads(b'"' + self.stored + b'"')) if self.escaped else self.stored.decode()


def with_texts_replaced(slot: str, state: bytes, replace: Callable[[Text], str]) -> tuple[str, bytes]:
    """`replace` is given each text in the order that the format numbers them."""

    def field(found: re.Match[bytes]) -> bytes:
        name = found.string[found.string.rfind(b'"', 0, found.start()) + 1 : found.start()].decode()
        return found[1] + replace(Text(name, found[2])).encode() + b'"'

    def ref(found: re.Match[bytes]) -> bytes:
        return found[1] + replace(Text("ref", found[2])).encode() + b'"'

    kind, _, key = slot.partition(_IN_SLOT)
    if kind == "CashMoved" and key:
        slot = kind + _IN_SLOT + replace(Text("ref", key.encode(), escaped=False))
    state = _FIELD.sub(field, state)
    for word, pattern in _REFS.items():
        state = pattern.sub(ref, state) if word in state else state
    return slot, state
