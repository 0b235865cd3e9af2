"""What needed a person, recorded so that alerts can follow the log. Clearing never reads these."""

from steelclear.domain.events import Event, Frozen


class Translation(Frozen):
    language: str
    note: str


class Incident(Event):
    """Dated at the next day to settle."""

    aggregate = "incident"
    subject_field = "incident"

    incident: str  # a hash of its cause, so that each cause is recorded once
    note: str
    # A refusal has no code from which it could be worded later.
    translations: tuple[Translation, ...] = ()

    def note_in(self, language: str) -> str:
        return next((each.note for each in self.translations if each.language == language), self.note)


class DayHeld(Incident):
    """The note says what the day awaits."""


class FileRefused(Incident):
    file: str
