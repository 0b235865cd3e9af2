"""The scheduler, and alerts."""

from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

from steelclear.api.base import Base, File
from steelclear.api.signing import optional_key
from steelclear.errors import Refused
from steelclear.messages import say
from steelclear.scheduler.outcome import Outcome
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear.scheduler.settings import Settings


class Service(Base):
    def run(
        self,
        inbox: File | None = None,
        *,
        outbox: File | None = None,
        config: File | None = None,
        key: File | None = None,
        passphrase: str | None = None,
        once: bool = False,
        stop: Event | None = None,
    ) -> Outcome:
        """Clear each day as its files reach the inbox, until `stop` is set. `once` does what is due now.

        With `key`, each day's folder in the outbox holds a signed attestation.
        """
        from steelclear.scheduler.running import run_once, run_until

        if key == "":
            raise Refused(say("--key is empty: name a key's file, or leave it out"))
        settings = _settings(config, inbox, outbox, key)
        signer = optional_key(settings.key, passphrase)
        return (run_once if once else run_until)(self._writer, settings, stop or Event(), signer)

    def status(self, inbox: File | None = None, *, config: File | None = None) -> Table:
        """What is settled, what is awaited and what comes next."""
        from steelclear.scheduler.inbox import Inbox, described_failure
        from steelclear.scheduler.status import status

        settings = _settings(config, inbox, None)
        watched = Inbox.of(settings, self._database) if settings.inbox else None
        if watched:
            watched.notes.load()
            settings = settings if config else settings.model_copy(update=watched.notes.settings)
        with self._book() as book:
            try:
                return status(book, settings, watched)
            except OSError as error:
                raise Refused(described_failure(error)) from error

    def send_test_alert(self, *, config: File | None = None) -> Table:
        """Send one to each destination, and say how each went."""
        from steelclear.alerts.destinations import destinations_of
        from steelclear.alerts.sending import send_test_alert
        from steelclear.scheduler.settings import read_settings

        settings = read_settings(Path(config) if config else None)
        return send_test_alert(self._database, destinations_of(settings.alerts))

    def forget_destination(self, name: str) -> None:
        """Drop the alerts that wait for it. If it is still configured, it starts again from the present."""
        from steelclear.alerts.positions import forget

        forget(self._database, name)


def _settings(*paths: File | None) -> "Settings":
    from steelclear.scheduler.settings import load_settings

    return load_settings(*(Path(path) if path else None for path in paths))
