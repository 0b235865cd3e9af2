"""XML read piece by piece. A document type is refused, so no entity is ever expanded or fetched."""

from collections.abc import Iterable, Iterator
from xml.parsers import expat

from steelclear.formats import limits
from steelclear.formats.tables.sheets import Unreadable
from steelclear.messages import say

PIECE_BYTES = 1 << 16
_DEEPEST = 100

Attributes = dict[str, str]


class XmlReader:
    """A subclass is told of each element by its name without a prefix."""

    def __init__(self) -> None:
        self.texts: list[str] = []
        self.is_keeping_text = False

    def start(self, tag: str, attributes: Attributes) -> None:
        raise NotImplementedError

    def end(self, tag: str) -> None:
        """Most readers need only the attributes."""

    def take_text(self) -> str:
        text = "".join(self.texts)
        self.texts.clear()
        return text

    def steps(self, pieces: Iterable[bytes] | Iterable[str]) -> Iterator[None]:
        """Pauses after each piece, so that the caller can take what has been read."""
        start, end, texts, depth = self.start, self.end, self.texts, 0

        def started(name: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            start(name.rpartition(":")[2] if ":" in name else name, attributes)

        def ended(name: str) -> None:
            nonlocal depth
            depth -= 1
            end(name.rpartition(":")[2] if ":" in name else name)

        def written(text: str) -> None:
            if self.is_keeping_text:
                texts.append(text)

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = started, ended
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = written, _refuse_document_type
        fed = 0
        for piece in pieces:
            parser.Parse(piece)
            fed += len(piece)
            # The parser holds an unfinished tag whole, and goes over it again with each piece.
            if depth > _DEEPEST or fed - parser.CurrentByteIndex > limits.LINE_CHARACTERS:
                raise expat.ExpatError
            if sum(map(len, texts)) > limits.LINE_CHARACTERS:
                raise Unreadable(
                    say("a cell is longer than {most:,} characters", most=limits.CELL_CHARACTERS)
                )
            yield
        parser.Parse(b"", True)
        yield

    def read(self, pieces: Iterable[bytes] | Iterable[str]) -> None:
        for _ in self.steps(pieces):
            pass


def unprefixed(attributes: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


def is_set(attributes: Attributes, name: str) -> bool:
    return attributes.get(name) in ("1", "true")


def is_hidden(attributes: Attributes, flag: str, size: str) -> bool:
    """A row or a column can also be dragged down to nothing."""
    return is_set(attributes, flag) or not float(attributes.get(size) or 1)


def _refuse_document_type(*_: object) -> None:
    raise expat.ExpatError
