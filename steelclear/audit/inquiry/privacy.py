"""Whether a text names a client outside the pack."""

import re
import unicodedata
from collections.abc import Collection, Iterator

from steelclear.domain.account.inputs import AccountOpened
from steelclear.formats.words import simplified
from steelclear.store.book import Book

_SHORT = 4
_DAY = re.compile(r"20[0-9]{2}-[01][0-9]-[0-3][0-9]")
_LEGAL_FORM = re.compile(r"((股份)?有限(责任)?公司|公司|(\W+(co|company|corp|inc|limited|ltd))+\W*)$")

Span = tuple[int, int]


class Others:
    """The account ids, holders and names of every other client that the ledger has ever had."""

    def __init__(self, book: Book, own: Collection[AccountOpened]) -> None:
        # Whatever batch the pack is known at: a client opened later can be named earlier.
        events = (entry.event for entry in Book.known_at(book.connection).log.history(["register"]))
        opened = [event for event in events if isinstance(event, AccountOpened)]
        # A futures firm that clears the account is no other client.
        own_ids = {name for each in own for name in (each.account, each.holder, each.member) if name}
        self.ids = {name for each in opened for name in (each.account, each.holder)} - own_ids
        self._own_ids = {_Squeezed(name).text for name in own_ids}
        # The client's own name is screened too, so it excuses only a name that is the very same.
        same = own_ids | {form for each in own for form in _forms(each.name)}
        self._names: dict[str, list[str]] = {}
        for name in (self.ids | {form for each in opened for form in _forms(each.name)}) - same:
            self._names.setdefault(_Squeezed(name).text, []).append(name)
        self._lengths = {len(name) for name in self._names if name}

    def hinted_in(self, text: str) -> bool:
        """For free text, which can be withheld by itself. A name counts wherever it stands."""
        squeezed = _Squeezed(text)
        return any(
            not _is_common(squeezed.text[slice(*span)]) or squeezed.is_word(span, name)
            for name, span in self._found(squeezed)
        )

    def named_in(self, text: str, as_spelt: bool = False) -> bool:
        """For an id or the ledger's own words, which cost the whole event. A1 is not in A10."""
        squeezed = _Squeezed(text)
        return any(
            squeezed.stands_alone(span, name) and (name in text or not as_spelt)
            for name, span in self._found(squeezed)
        )

    def _found(self, squeezed: "_Squeezed") -> Iterator[tuple[str, Span]]:
        text = squeezed.text
        own = [found.span() for name in self._own_ids for found in re.finditer(re.escape(name), text)]
        for start, end in ((at, at + n) for n in self._lengths for at in range(len(text) - n + 1)):
            for name in self._names.get(text[start:end], ()):
                inside = (
                    first <= start and end <= last and last - first > end - start for first, last in own
                )
                if not any(inside):
                    yield name, (start, end)


class _Squeezed:
    """A text's letters and digits, whatever their case, width, script or separators."""

    def __init__(self, text: str) -> None:
        self._typed, self._folded = text, _DAY.sub(" ", _folded(text))
        self._places = [at for at, char in enumerate(self._folded) if char.isalnum()]
        self.text = "".join(self._folded[at] for at in self._places)

    def is_word(self, span: Span, name: str) -> bool:
        """A number between letters is a word, and so are letters between digits."""
        kind = str.isdigit if self.text[span[0]].isdigit() else str.isalpha
        runs_on = any(outer.isascii() and kind(outer) for outer in self._beside(span))
        # The word "a" is not account A.
        return not runs_on and (len(name) > 1 or name.isdigit() or name in self._typed)

    def stands_alone(self, span: Span, name: str) -> bool:
        found, (before, after) = self.text[slice(*span)], self._beside(span)
        if (before.isdigit() and found[0].isdigit()) or (after.isdigit() and found[-1].isdigit()):
            return False
        if len(found) >= _SHORT or not found.isascii():
            return True
        # A small number on its own, or after a slash, is a serial. After a word it may be an account.
        if found.isdigit() and before != " " and before.isascii():
            return False
        runs_on = any(outer.isascii() and outer.isalnum() for outer in (before, after))
        return not runs_on and (len(name) > 1 or name in self._typed)

    def _beside(self, span: Span) -> tuple[str, str]:
        first, last = self._places[span[0]], self._places[span[1] - 1]
        return self._folded[max(first - 1, 0) : first], self._folded[last + 1 : last + 2]


def _is_common(name: str) -> bool:
    """A few letters, or a few digits, are inside most texts."""
    return len(name) < _SHORT and name.isascii() and (name.isalpha() or name.isdigit())


def _forms(name: str | None) -> set[str]:
    """People leave out "Co., Ltd."."""
    return {name, _LEGAL_FORM.sub("", _folded(name)) or name} if name else set()


def _folded(text: str) -> str:
    return simplified(unicodedata.normalize("NFKC", text).casefold())
