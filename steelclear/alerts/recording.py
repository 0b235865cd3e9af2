"""Putting a held day or a refused file in the log, once for each cause."""

import hashlib
import os
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

from steelclear.alerts.settings import AlertSettings
from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.incidents import DayHeld, FileRefused, Incident, Translation
from steelclear.errors import Refused
from steelclear.ledger.draft import Draft, storable
from steelclear.ledger.writer import LONGEST_REASON, Writer
from steelclear.messages import CHINESE, worded
from steelclear.store.book import Book

_HASH_DIGITS = 16


def day_held(day: date, awaited: str, folder: Path | None = None) -> DayHeld:
    return DayHeld(trading_day=day, incident=_hash("held", day, awaited), **_notes(awaited, folder))


def file_refused(
    book: Book, name: str, refusal: str, version: object, folder: Path | None = None
) -> FileRefused:
    """`version` tells it from other files of that name. `folder` is left out of the paths in the refusal."""
    return FileRefused(
        # Never a settled day, whose folder in the outbox would be written again.
        trading_day=book.next_day() or datetime.now(SHANGHAI).date(),
        incident=_hash("refused", name, version),
        file=storable(name)[:LONGEST_REASON],
        **_notes(refusal, folder),
    )


def record_incidents(writer: Writer, incidents: Sequence[Incident]) -> None:
    """Those that the log lacks, as one batch."""

    def new_to(book: Book) -> list[Incident]:
        known = {entry.subject for entry in book.log.history([Incident.aggregate])}
        return [each for each in incidents if each.incident not in known]

    def work(draft: Draft) -> None:
        draft.add(new_to(draft.book))
        draft.commit()

    # Asked as a reader first, so that an idle round keeps no writer waiting.
    with Book.reading(writer.database) as book:
        if not incidents or not new_to(book):
            return
    writer.write("incidents", work)


def record_refused_upload(writer: Writer, settings: AlertSettings, name: str, refusal: Refused) -> None:
    """Only where alerts are configured. The same refusal of the same name counts once a day."""
    if settings.are_configured:
        version = datetime.now(SHANGHAI).date(), str(refusal)
        with Book.reading(writer.database) as book:
            refused = file_refused(book, name, str(refusal), version)
        record_incidents(writer, [refused])


def _hash(*cause: object) -> str:
    return hashlib.sha256(ascii(cause).encode()).hexdigest()[:_HASH_DIGITS]


def _notes(said: str, folder: Path | None) -> dict[str, Any]:
    english, chinese = (
        storable(text.replace(f"{folder}{os.sep}", "") if folder else text)[:LONGEST_REASON]
        for text in (said, worded(said, CHINESE))
    )
    translations = (Translation(language=CHINESE, note=chinese),) if chinese != english else ()
    return {"note": english, "translations": translations}
