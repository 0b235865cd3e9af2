"""The firm's name, for the head of what it sends out."""

from steelclear.domain.firm import FirmNamed
from steelclear.errors import Refused
from steelclear.formats import values
from steelclear.ledger.arguments import quoting
from steelclear.ledger.draft import Draft
from steelclear.ledger.writer import Receipt, Writer
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.entry import believed, of_kind

_LONGEST_NAME = 100


def name_firm(writer: Writer, given: str) -> Receipt:
    if not (name := _checked(given)):
        raise Refused(say("the firm's name is empty"))

    def work(draft: Draft) -> Receipt:
        if name != firm_of(draft.book):
            draft.add([FirmNamed(name=name)])
        return Receipt.of(draft.commit())

    return writer.write("firm", work)


def firm_of(book: Book, instead: str | None = None) -> str | None:
    """The recorded name, unless another is given. An empty one means none."""
    if instead is not None:
        return _checked(instead) or None
    names = [each.name for each in of_kind(FirmNamed, believed(book.log.history([FirmNamed.aggregate])))]
    return names[-1] if names else None


def _checked(given: str) -> str:
    with quoting(given):
        name = values.text(given)
        if len(name) > _LONGEST_NAME:
            raise ValueError(say("is longer than {most:,} characters", most=_LONGEST_NAME))
    return name
