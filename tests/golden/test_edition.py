"""The results of fixed books may change only with the edition.

This is no test of what is right: the others are. If it fails and the change is meant, raise `EDITION`,
describe the change in docs/editions.md, and add the new line to editions.txt. Never change an old line.
"""

from hashlib import sha256
from pathlib import Path

from steelclear.domain.clearing import clear_day
from steelclear.domain.day import Close
from steelclear.domain.edition import EDITION
from steelclear.messages.recorded import TEMPLATES
from steelclear.store.book import Book
from steelclear.store.database import Database
from steelclear.store.encoding import encode
from tests.golden.ledgers import HERE, stored


def results_of(path):
    """Every day cleared afresh from the stored inputs."""
    database, close = Database(path), Close()
    with database.reading() as connection:
        book = Book.known_at(connection)
        for day in book.settled_days:
            close = clear_day(book.reference, book.register, day, close, book.inputs(day))
            yield from sorted(encode(event) for event in close.events())
    database.close()


def test_results_change_only_with_the_edition(tmp_path):
    noted = [line.split() for line in (HERE / "editions.txt").read_text().splitlines()]
    digests = {name: digest for edition, name, digest in noted if int(edition) == EDITION}
    names = sorted(path.relative_to(HERE).as_posix().removesuffix(".db.xz") for path in HERE.rglob("*.db.xz"))
    found = {
        name: sha256(b"".join(results_of(stored(name, tmp_path / f"{number}.db")))).hexdigest()[:16]
        for number, name in enumerate(names)
    }
    assert found == digests, "\n".join(f"{EDITION} {name} {digest}" for name, digest in found.items())


def test_the_manual_says_what_each_edition_changed():
    manual = (Path(__file__).parents[2] / "docs" / "editions.md").read_text(encoding="utf-8")
    assert all(f"\n| {edition} | " in manual for edition in range(1, EDITION + 1))


def test_a_recorded_sentence_keeps_its_english():
    """Old ledgers and packs hold it. A new code adds a line to sentences.txt."""
    noted = dict(line.split() for line in (HERE / "sentences.txt").read_text().splitlines())
    assert {code: sha256(english.encode()).hexdigest()[:8] for code, english in TEMPLATES.items()} == noted
