"""Readers are tested without a ledger where one adds nothing."""

import pytest

from steelclear.errors import BadInput
from steelclear.formats.files import read_file
from steelclear.ledger.contract_calendar import packaged
from steelclear.ledger.importing.reading import context_of


class Reader:
    def __init__(self, folder, reference):
        self.path, self._reference = folder / "input", reference

    def __call__(self, content, **given):
        """Read text, bytes or a path. The file has no suffix, since only its content may count."""
        path = content
        if isinstance(content, str | bytes):
            path = self.path
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, context_of(self._reference, **given))

    def refusal(self, content, **given):
        with pytest.raises(BadInput) as refused:
            self(content, **given)
        return str(refused.value)

    def fills(self, content, **given):
        """Each fill as day, account, id, contract, side, offset, price in fen, lots and purpose."""
        return [
            (str(day), account, *fill[:7])
            for (day, account), fills in self(content, **given).fills.items()
            for fill in fills
        ]


@pytest.fixture(scope="session")
def reference():
    return packaged("shfe")


@pytest.fixture
def read(tmp_path, reference):
    return Reader(tmp_path, reference)
