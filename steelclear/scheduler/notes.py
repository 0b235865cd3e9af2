"""What the scheduler found of the inbox's files. It is kept in the inbox, so that `status` can say it too."""

import json
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any, Literal, NamedTuple

from steelclear.errors import Refused
from steelclear.formats.output.saving import write_atomically
from steelclear.messages import CHINESE, with_english, worded
from steelclear.scheduler.arrivals import Arrival
from steelclear.scheduler.file_days import ANY_DAY, FileDays
from steelclear.scheduler.locking import OWN_FOLDER, make_folder
from steelclear.scheduler.settings import Settings

State = Literal["inbox", "arriving", "early", "refused", "unreadable", "abandoned", "unmoved"]
_DECIDE_WAITS = {"settle_from", "grace_seconds", "hold_while_refused", "max_price_move"}


class Note(NamedTuple):
    state: State
    reason: str = ""
    days: FileDays = ANY_DAY
    sent_as: str = ""  # the name under which a good file replaces it; if unmoved, the folder it is bound for
    noted_on: date = date.max
    sha256: str = ""  # once the ledger has this, a person has imported the file by hand
    version: tuple[int, ...] = ()  # its size and time


def _version(path: Path) -> tuple[int, ...]:
    arrival = Arrival.at(path)
    return (arrival.size, arrival.modified_ns) if arrival else ()


def _is_gone(path: Path) -> bool:
    try:
        path.lstat()
    except OSError as error:
        return isinstance(error, FileNotFoundError)
    return False


class Notes:
    """Losing them releases no day: a file without a note is looked at afresh."""

    def __init__(self, inbox: Path) -> None:
        self._inbox, self._file = inbox, inbox / OWN_FOLDER / "notes.json"
        self._notes: dict[Path, Note] = {}
        self._saved = b""
        self.failure: str | None = None  # of the last round
        self.settings: dict[str, Any] = {}  # the scheduler's own

    def of(self, path: Path) -> Note | None:
        """None for a file that has changed since."""
        note = self._notes.get(path)
        if note and note.state == "unreadable":  # it may have no size or time to go by
            return None if _is_gone(path) else note
        return note if note and note.version and note.version == _version(path) else None

    def add(self, path: Path, note: Note) -> None:
        self._notes[path] = note._replace(version=_version(path))

    def in_state(self, *states: State) -> dict[Path, Note]:
        return {path: note for path in self._notes if (note := self.of(path)) and note.state in states}

    def forget(self, *states: State) -> None:
        self._notes = {path: note for path, note in self._notes.items() if note.state not in states}

    def load(self) -> None:
        with suppress(OSError, ValueError, KeyError, TypeError):
            content = self._file.read_bytes()
            if content != self._saved:
                kept = json.loads(content)
                notes = {Path(each.pop("file")): _note(**each) for each in kept["files"]}
                within = (name for name in notes if not name.anchor and ".." not in name.parts)
                self._notes = {self._inbox / name: notes[name] for name in within}
                self.failure, self._saved = _said(kept["failure"], kept.get("failure_zh")), content
                self.settings = Settings(**kept["settings"]).model_dump(include=_DECIDE_WAITS)

    def save(self, settings: Settings) -> None:
        self._notes = {path: note for path, note in self._notes.items() if self.of(path)}
        files = [
            {
                **note._asdict(),
                "file": path.relative_to(self._inbox).as_posix(),
                "reason_zh": worded(note.reason, CHINESE),
                "days": [note.days.onward_from, *sorted(note.days.named)],
            }
            for path, note in self._notes.items()
        ]
        chosen = settings.model_dump(include=_DECIDE_WAITS, exclude_none=True)
        kept = {
            "failure": self.failure,
            "failure_zh": worded(self.failure, CHINESE),
            "settings": chosen,
            "files": files,
        }
        if (content := json.dumps(kept, default=str, indent=1).encode()) != self._saved:
            with suppress(OSError, Refused):
                make_folder(self._file.parent)
                write_atomically(self._file, content)
                self._saved = content


def _said(english: str, chinese: str | None) -> str:
    """Both are kept, since `status` may speak another language than the scheduler did."""
    return with_english(chinese, english) if chinese else english


def _note(
    days: list[str], noted_on: str, version: list[int], reason: str, reason_zh: str = "", **rest: Any
) -> Note:
    onward_from, *named = map(date.fromisoformat, days)
    return Note(
        days=FileDays(frozenset(named), onward_from),
        noted_on=date.fromisoformat(noted_on),
        version=tuple(version),
        reason=_said(reason, reason_zh),
        **rest,
    )
