"""Each harness gives a file to one reader, and returns what was read. It needs no atheris."""

from contextlib import suppress
from functools import cache

from steelclear import Ledger, Refused
from steelclear.audit.inquiry.checking import verify_pack
from steelclear.formats.files import read_files
from steelclear.ledger.contract_calendar import packaged
from steelclear.ledger.importing.reading import context_of


@cache
def _context():
    return context_of(packaged("shfe"))


def _read(path):
    return read_files(path, _context())


def _restore(path):
    target = path.with_name("restored.db")
    try:
        with Ledger(target) as ledger:
            return ledger.restore(path)
    finally:
        for file in path.parent.glob(f"{target.name}*"):
            file.unlink()


# Statements and tables share a door, since only its content says what a file is. Their seeds differ.
HARNESSES = {"statements": _read, "tables": _read, "packs": verify_pack, "exports": _restore}


def run(name, case, folder):
    """None for a refusal. Any other exception is a fault."""
    path = folder / "input"
    path.write_bytes(case.wrapped())
    with suppress(Refused):
        return HARNESSES[name](path)
    return None
