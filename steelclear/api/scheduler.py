"""The scheduler."""

from threading import Event

from steelclear.api.base import Base, File
from steelclear.api.signing import optional_key
from steelclear.errors import Refused
from steelclear.messages import say
from steelclear.scheduler.outcome import Outcome
from steelclear.table import Table


class Scheduler(Base):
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
        from steelclear.scheduler.settings import load_settings

        if key == "":
            raise Refused(say("--key is empty: name a key's file, or leave it out"))
        settings = load_settings(config, inbox, outbox=outbox, key=key)
        signer = optional_key(settings.key, passphrase)
        return (run_once if once else run_until)(self._writer, settings, stop or Event(), signer)

    def status(self, inbox: File | None = None, *, config: File | None = None) -> Table:
        """What is settled, what is awaited and what comes next."""
        from steelclear.scheduler.inbox import Inbox, described_failure
        from steelclear.scheduler.settings import load_settings
        from steelclear.scheduler.status import status

        settings = load_settings(config, inbox)
        watched = Inbox.of(settings, self._database) if settings.inbox else None
        if watched:
            watched.notes.load()
            settings = settings if config else settings.model_copy(update=watched.notes.settings)
        with self._book() as book:
            try:
                return status(book, settings, watched)
            except OSError as error:
                raise Refused(described_failure(error)) from error
