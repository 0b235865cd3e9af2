"""Turning what cannot be true into a refusal that names its file and line."""

from collections.abc import Iterable, Sequence

from steelclear.domain.events import CannotBeTrue, Impossible
from steelclear.errors import BadInput, Problem
from steelclear.formats.reading import Reading
from steelclear.messages import say
from steelclear.store.book import Book


def refusal(
    book: Book, reasons: Iterable[Impossible] | CannotBeTrue, readings: Sequence[Reading] = ()
) -> BadInput:
    """Put file names to the reasons. A file that is not among the readings was imported earlier."""
    names = {"": "", **{reading.source: str(reading.path) for reading in readings}}
    problems = []
    for source, line, cause, may_be_early, *_ in (
        reasons.reasons if isinstance(reasons, CannotBeTrue) else reasons
    ):
        if source not in names:
            names[source] = say("{file} (imported earlier)", file=book.file_named(source))
        problems.append(Problem(names[source], line, cause, may_be_early))
    return BadInput(sorted(set(problems)))
