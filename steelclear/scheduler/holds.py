"""How each file of the inbox stands, and which days it holds. The scheduler and `status` both ask here."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path

from steelclear.formats.reading import SOURCE_DIGITS
from steelclear.messages import N_, joined, say, say_marked
from steelclear.scheduler.arrivals import (
    Arrival,
    is_abandoned,
    is_offered,
    is_partial,
    seems_unfinished,
    why_not_a_file,
)
from steelclear.scheduler.file_days import ANY_DAY, NO_DAY, FileDays, days_of
from steelclear.scheduler.inbox import Inbox
from steelclear.scheduler.notes import Note, State
from steelclear.scheduler.readiness import Wait
from steelclear.scheduler.settings import Settings
from steelclear.scheduler.upcoming import listed
from steelclear.store.book import Book

_FAULTY = ("refused", "unreadable", "abandoned")
_ON_ITS_WAY = ("arriving", "inbox")
_HOLDING: dict[State, str] = {
    "refused": N_("{names} (refused)"),
    "unreadable": N_("{names} (cannot be read)"),
    "abandoned": N_("{names} (abandoned)"),
    "early": N_("{names} (came too early)"),
    "arriving": N_("{names} (still arriving)"),
    "inbox": N_("{names} (not yet imported)"),
}


def survey(inbox: Inbox, book: Book, settings: Settings) -> dict[Path, Note]:
    """Every file that is not yet done with."""
    found = dict(_lying(inbox, settings))
    # Listed last, so that a file which another scheduler is setting aside is seen in one place or the other.
    for path in inbox.refused():
        note = refusal_note(path, inbox, book, settings)
        if not was_imported(note, book):
            found[path] = note
    return found


def _lying(inbox: Inbox, settings: Settings) -> Iterator[tuple[Path, Note]]:
    # Whoever asks may be able to list a folder that the scheduler cannot.
    yield from inbox.notes.in_state("unreadable").items()
    for paths, days in ((inbox.to_import(), ANY_DAY), (inbox.to_reconcile(), NO_DAY)):
        for path in paths:
            if note := inbox.notes.of(path):
                yield path, note
            elif cause := why_not_a_file(path):
                yield path, Note("unreadable", cause, days)
            elif is_partial(path):
                yield path, Note("abandoned" if is_abandoned(path) else "arriving", days=days)
            elif is_offered(path):
                unfinished = seems_unfinished(path, settings.wait_for_open_files)
                yield path, Note("arriving" if unfinished else "inbox", days=days)


def refusal_note(path: Path, inbox: Inbox, book: Book, settings: Settings) -> Note:
    """A file may lie in refused/ without a note: it was edited there, or an older release put it there."""
    return inbox.notes.of(path) or Note(
        "refused", inbox.why_refused(path), days_of(path, book.reference, settings.choices), path.name
    )


def was_imported(note: Note, book: Book) -> bool:
    return bool(book.file_named(note.sha256[:SOURCE_DIGITS]))


def needs_a_person(note: Note) -> bool:
    return note.state not in _ON_ITS_WAY


def holds(note: Note, day: date, book: Book, settings: Settings) -> bool:
    heeded = settings.hold_while_refused or note.state not in _FAULTY
    return heeded and note.days.hold(day, book.last_settled)


def held_by(
    files: Mapping[Path, Note], inbox: Inbox, day: date, book: Book, settings: Settings
) -> Wait | None:
    names: dict[State, list[str]] = {}
    for path, note in files.items():
        if holds(note, day, book, settings):
            names.setdefault(note.state, []).append(inbox.name_of(path))
    if not names:
        return None
    detail = joined(
        "; ",
        (say_marked(said, names=listed(names[state])) for state, said in _HOLDING.items() if state in names),
    )
    return Wait("arrival" if all(state in _ON_ITS_WAY for state in names) else "file", detail)


def explained(note: Note) -> str:
    """What is wrong with a file that needs a person."""
    if note.state == "abandoned":
        return say("its sending stopped ten minutes ago or more: send the whole file, or remove this one")
    if note.state == "unmoved":
        return say("it is dealt with, but cannot be moved ({cause}): remove it", cause=note.reason)
    return note.reason


def is_replaced_by(note: Note, good: Arrival, days: FileDays, next_day: date) -> bool:
    """By a good file of its name, with these days. Tomorrow's trades.csv does not mend today's."""
    size, modified_ns = note.version
    is_earlier_copy = note.state == "abandoned" and good.size < size and good.modified_ns < modified_ns
    if days == NO_DAY or is_earlier_copy:
        return False
    if unsettled := [day for day in note.days.named if day >= next_day]:
        return min(unsettled) in days.named
    if note.days.onward_from == date.max:
        return bool(note.days.named & days.named)
    return not days.named or any(next_day <= day <= note.noted_on for day in days.named)
