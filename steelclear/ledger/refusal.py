"""Turning what cannot be true into a refusal that names its file and line."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from steelclear.domain.events import CannotBeTrue, Impossible
from steelclear.errors import BadInput, NotReady, Problem
from steelclear.formats.reading import Reading
from steelclear.messages import say
from steelclear.store.book import Book


def refusal(
    book: Book, reasons: Iterable[Impossible] | CannotBeTrue, readings: Sequence[Reading] = ()
) -> BadInput:
    """Put file names to the reasons. A file that is not among the readings was imported earlier."""
    names = {"": "", **{reading.source: str(reading.path) for reading in readings}}
    problems = set()
    for each in reasons.reasons if isinstance(reasons, CannotBeTrue) else reasons:
        if each.source not in names:
            names[each.source] = say("{file} (imported earlier)", file=book.file_named(each.source))
        problems.add(Problem(names[each.source], each.line, each.cause, each.may_be_early))
    return BadInput(sorted(problems))


@contextmanager
def refusing_to_restate(book: Book, readings: Sequence[Reading] = ()) -> Iterator[None]:
    """Whatever stops a settled day from clearing again is a fault of the input."""
    try:
        yield
    except CannotBeTrue as error:
        raise refusal(book, error, readings) from None
    except NotReady as error:
        cause = say("the settled days cannot be restated: {error}", error=str(error))
        raise BadInput([Problem("", 0, cause)]) from None
