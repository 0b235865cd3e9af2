"""Building the demo ledger by the ordinary road: files, imported, settled, corrected and reconciled."""

import csv
import io
from datetime import date
from pathlib import Path

from steelclear.errors import Refused
from steelclear.formats.output.saving import write_atomically
from steelclear.ledger.contract_calendar import packaged
from steelclear.ledger.importing.pipeline import Options, import_files
from steelclear.ledger.settling import settle
from steelclear.ledger.writer import DEFAULT_PROFILE, Receipt, Writer
from steelclear.messages import N_, say
from steelclear.messages.libraries import system_cause
from steelclear.reconciliation.recording import record_reconciliation
from steelclear.simulation.demo_book import LAST_DAY, DemoBook, Row
from steelclear.store.book import Book

_MADE_UP = "The demo's book. Every account, price and trade is made up."
_CORRECTED_AFTER = date(2025, 9, 5)


def build_demo(writer: Writer, folder: Path) -> Receipt:
    """Run again, it finishes or keeps the demo ledger that is there. It never touches another."""
    started = _is_started(writer)
    book = DemoBook(packaged(DEFAULT_PROFILE).calendar)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Refused(
            say("cannot make the folder {folder}: {cause}", folder=folder, cause=system_cause(error))
        ) from error
    files = [_save(folder, name, rows) for name, rows in book.tables().items()]
    if not started:
        import_files(writer, files, Options(reason=_MADE_UP))
    settle(writer, _CORRECTED_AFTER)
    correction = Options(correct=True, reason=N_("The price of trade 7 was keyed wrongly"))
    import_files(writer, [_save(folder, "correction", book.correction())], correction)
    export = _save(folder, "export-to-reconcile", book.brokers_export())
    if settle(writer, LAST_DAY).days:
        record_reconciliation(writer, [export])
    return writer.write("demo", lambda draft: Receipt.of(draft.commit()))


def _is_started(writer: Writer) -> bool:
    if not writer.database.exists():
        return False
    with Book.reading(writer.database) as book:
        if book.batch > 1 and book.log.header(2).reason == _MADE_UP:
            return True
    raise Refused(
        say("there is already a ledger at {name}; the demo needs a new one", name=writer.database.name)
    )


def _save(folder: Path, name: str, rows: list[Row]) -> Path:
    text, path = io.StringIO(), folder / f"made-up-{name}.csv"
    csv.writer(text, lineterminator="\n").writerows(rows)
    write_atomically(path, text.getvalue().encode())
    return path
