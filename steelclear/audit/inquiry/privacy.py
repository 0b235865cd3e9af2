"""Whether an event or a text names a client outside the pack."""

import re
import unicodedata
from collections.abc import Collection, Iterator

from steelclear.audit.event_fields import fields_of
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.events import Event
from steelclear.store.book import Book

# Fields that hold the ledger's own words, never a clerk's.
_VOCABULARY = (
    *("source", "rule", "contract", "product", "side", "offset", "purpose", "basis", "time", "entry"),
    *("kind", "status", "type", "action", "phase", "period", "role", "forced", "locked", "direction"),
    *("decision", "of_aggregate", "notes"),
)
# The exchange's serial numbers run through every account number sooner or later, and name nobody.
_SERIALS = ("trade_id", "order_id", "cancelled", "warrant", "allocated")
_COMPOSED = ("detail", "book", "counterparty")
_SIDE = re.compile("/(long|short)/")  # as in the name of a delivery
_SHORT = 4
_DAY = re.compile(r"20[0-9]{2}-[01][0-9]-[0-3][0-9]")
_QUANTITY = re.compile(r"(?<!\S)[-0-9,.]+[%;:]?(?!\S)")


class Others:
    """The account ids, holders and names of everyone else, present or past."""

    def __init__(self, book: Book, own: Collection[AccountOpened]) -> None:
        # A futures firm that clears the account is no other client.
        self._own = {
            name for each in own for name in (each.account, each.holder, each.member, each.name) if name
        }
        self.accounts = {each.account for each in own}
        events = (entry.event for entry in book.log.history(["register"]))
        opened = [event for event in events if isinstance(event, AccountOpened)]
        self._exact = {name for each in opened for name in (each.account, each.holder, each.name) if name}
        self._exact -= self._own
        self._by_folded: dict[str, list[str]] = {}
        for name in self._exact:
            self._by_folded.setdefault(_folded(name), []).append(name)
        self._lengths = {len(name) for name in self._by_folded}

    def named_by(self, event: Event) -> bool:
        return any(self._in_field(field, text) for field, text in _texts("", event))

    def _in_field(self, field: str, text: str) -> bool:
        if field in ("account", "holder", "former"):
            return text in self._exact
        if field in _VOCABULARY or text in self._own or (field in _SERIALS and text.isdigit()):
            return False
        if field in _COMPOSED or _SIDE.search(text):
            # The ledger spells ids as given: its "short" is not account SHORT, nor is a price an account.
            words = _QUANTITY.sub("", text)
            return any(name in words for name in self._found(words))
        return self.named_in(text)

    def named_in(self, text: str) -> bool:
        # The word "a" is not account A.
        return any(len(name) > 1 or name in text for name in self._found(text))

    def _found(self, text: str) -> Iterator[str]:
        """The names in a text, whatever their case or width there."""
        folded = _DAY.sub(" ", _folded(text))
        # "Dongfang" inside the client's own "Dongfang Steel" is not another client.
        own = [found.span() for name in self._own for found in re.finditer(re.escape(_folded(name)), folded)]
        for start, end in ((at, at + n) for n in self._lengths for at in range(len(folded) - n + 1)):
            names = self._by_folded.get(folded[start:end])
            if names and _stands_alone(folded, start, end):
                inside = (
                    span for span in own if span[0] <= start and end <= span[1] and span != (start, end)
                )
                yield from () if any(inside) else names


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _stands_alone(text: str, start: int, end: int) -> bool:
    """A1 is not in A10, and a short id counts only as a word of its own."""
    name = text[start:end]
    edges = (text[start - 1 : start] if start else "", name[0]), (text[end : end + 1], name[-1])
    if any(outer.isdigit() and inner.isdigit() for outer, inner in edges):
        return False
    if len(name) >= _SHORT or not name.isascii():
        return True
    # A small number on its own, or after a slash, is a serial. After a word it may be an account.
    if name.isdigit() and edges[0][0] != " " and edges[0][0].isascii():
        return False
    return not any(outer.isascii() and outer.isalnum() for outer, _ in edges)


def _texts(field: str, value: object) -> Iterator[tuple[str, str]]:
    if isinstance(value, str):
        yield field, value
    elif fields := fields_of(value):
        for name, inner in fields.items():
            yield from _texts(name, inner)
    elif isinstance(value, tuple):
        for inner in value:
            yield from _texts(field, inner)
