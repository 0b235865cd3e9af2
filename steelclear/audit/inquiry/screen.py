"""The one screen that every event and every batch's words pass on their way into a pack."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import starmap
from typing import NamedTuple

from steelclear.audit.event_fields import fields_of
from steelclear.audit.inquiry.contents import Salted, Told, Words
from steelclear.audit.inquiry.covered import WITHHELD_TEXT, numbered_stand_in
from steelclear.audit.inquiry.privacy import Others
from steelclear.domain.account.funds import CLEARING_HOUSE, FEE_INCOME
from steelclear.domain.delivery.charges import FINES, WAREHOUSES
from steelclear.ledger.backup.sealed import OpenEvent
from steelclear.store import seals
from steelclear.store.encoding import decode
from steelclear.store.entry import Entry
from steelclear.store.free_text import FREE, Text, with_texts_replaced
from steelclear.store.seals import Batch, Source

# Fields that hold the ledger's own words, never a clerk's.
_VOCABULARY = (
    *("source", "rule", "contract", "product", "side", "offset", "purpose", "basis", "time", "entry"),
    *("kind", "status", "type", "action", "phase", "period", "role", "forced", "locked", "direction"),
    *("decision", "of_aggregate", "notes", "unchecked"),
)
_CLIENTS = ("account", "holder", "former")
# The exchange's serial numbers run through every account number sooner or later, and name nobody.
_SERIALS = ("trade_id", "order_id", "cancelled", "warrant", "allocated")
_COMPOSED = ("detail", "book", "counterparty")
_BOOKS = (CLEARING_HOUSE, FEE_INCOME, FINES, WAREHOUSES)
_SIDE = re.compile("/(long|short)/")  # as in the name of a delivery
_QUANTITY = re.compile(r"(?<!\S)[-0-9,.]+[%;:]?(?!\S)")
_WORDS = re.compile(r"[^!-~]")  # an id with a space or a Chinese character in it is a clerk's sentence

Opening = tuple[OpenEvent, tuple[Salted | str, ...]]  # for each text, its salt if shown or else its hash


class _BatchText(NamedTuple):
    field: str
    text: str | None
    allowed: bool

    @property
    def is_shown(self) -> bool:
        """That there is no text gives nothing away."""
        return self.allowed or self.text is None


class Screen:
    def __init__(self, others: Others, withhold_text: bool, disclosed: Collection[int]) -> None:
        """`disclosed` are the batches whose operator and reason were asked for."""
        self._others, self._withhold_text, self._disclosed = others, withhold_text, disclosed
        self._first_in_slot: dict[tuple[str, ...], int] = {}
        self.included: dict[str, set[str]] = defaultdict(set)  # the free text let through, by field

    def event(self, entry: Entry, secret: str | None) -> Opening | None:
        """None if it must be withheld whole. Format 1 cannot be proved without every one of its texts."""
        shown, covers, hidden = list[Text](), list[Salted | str](), list[Text]()
        first = self._first_in_slot.setdefault(entry.place, entry.position)

        def screened(text: Text) -> str:
            salt = seals.salt(secret or "", entry.position, len(covers) + 1)
            # A file's hash would confirm a guess at the other clients' rows in it.
            if bool(secret) if text.field == "source" else self._withholds(text):
                hidden.append(text)
                covers.append(seals.text_hash(salt, text.stored))
                in_slot = text.field == "ref" and entry.slot.startswith("CashMoved/")
                return numbered_stand_in(first) if in_slot else WITHHELD_TEXT
            shown.append(text)
            covers.append(Salted(salt))
            return text.stored.decode()

        slot, state = with_texts_replaced(entry.slot, entry.json, screened)
        strings = set(_strings("", decode(entry.topic, state)))
        typed = {(field, text) for field, text in strings if field in _SERIALS and _WORDS.search(text)}
        if (hidden and not secret) or (typed and self._withhold_text) or any(starmap(self._names, strings)):
            return None
        for field, words in typed | {(text.field, text.words) for text in shown if _is_free(text)}:
            self.included[field].add(words)
        return OpenEvent.of(entry)._replace(slot=slot, state=state.decode()), tuple(covers) if secret else ()

    def words(self, batch: Batch, shared: bool, files: Sequence[Source]) -> Words | None:
        """A format 1 batch's words go in together or not at all."""
        free = self._of_batch(batch, shared, files)
        if not all(each.is_shown for each in free):
            return None
        self._include(free)
        return Words(batch.operator, batch.command, batch.reason, batch.sources)

    def parts(self, batch: Batch, shared: bool, files: Sequence[Source]) -> tuple[Told | str, ...]:
        free = self._of_batch(batch, shared, files)
        self._include(free)
        operator, reason, approver, *names = (each.is_shown for each in free)
        # In the order of `Batch.parts`. The list of sources stays covered: it holds the files' hashes.
        told = operator, True, reason, False, True, approver, *names
        salts = (seals.salt(str(batch.secret), 0, number) for number in range(1, len(told) + 1))
        return tuple(
            Told(salt, part) if shown else seals.part_hash(salt, part)
            for part, salt, shown in zip(batch.parts, salts, told, strict=True)
        )

    def _of_batch(self, batch: Batch, shared: bool, files: Sequence[Source]) -> list[_BatchText]:
        """In a batch `shared` with another client, a reason or a file's name could mean it by any name."""
        disclosed = batch.batch in self._disclosed and bool(batch.reason)
        anyones, own = not self._withhold_text, not (self._withhold_text or shared)
        texts = [
            ("operator", batch.operator, anyones or disclosed),
            ("reason", batch.reason, own or disclosed),
            ("approved_by", batch.approved_by, anyones or disclosed),
        ]
        # Format 1 cannot show a reason without the names of its files.
        with_the_reason = disclosed and batch.format == 1
        texts += [("file", file.name, (own and file in files) or with_the_reason) for file in batch.files]
        hinted_in = self._others.hinted_in
        return [_BatchText(field, text, asked and not hinted_in(text or "")) for field, text, asked in texts]

    def _include(self, free: Sequence[_BatchText]) -> None:
        for field, text, allowed in free:
            if text and allowed:
                self.included[field].add(text)

    def _withholds(self, text: Text) -> bool:
        if _is_free(text):
            return self._withhold_text or self._others.hinted_in(text.words)
        return self._names(text.field, text.words)

    def _names(self, field: str, text: str) -> bool:
        """Whether it names another client."""
        if field in _CLIENTS:
            return text in self._others.ids
        if field in _VOCABULARY or (field in _SERIALS and text.isdigit()) or "[withheld" in text[:9]:
            return False
        if field in _COMPOSED or _SIDE.search(text):
            # The ledger spells ids as given: its "short" is not account SHORT, nor is a price an account.
            return self._others.named_in(_QUANTITY.sub("", text), as_spelt=True)
        return self._others.named_in(text)


def _is_free(text: Text) -> bool:
    """A charge's other party is a book of the journal, or a factory by whatever name it was given."""
    return text.field in FREE or (text.field == "counterparty" and text.words not in _BOOKS)


def _strings(field: str, value: object) -> Iterator[tuple[str, str]]:
    if isinstance(value, str):
        yield field, value
    elif fields := fields_of(value):
        for name, inner in fields.items():
            yield from _strings(name, inner)
    elif isinstance(value, tuple):
        for inner in value:
            yield from _strings(field, inner)
