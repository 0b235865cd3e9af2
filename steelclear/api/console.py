"""The web console."""

import os
import sys
from collections.abc import Callable, Sequence

from steelclear.api.base import Base, File
from steelclear.messages import say, worded
from steelclear.messages.language import language_of


def _announce(address: str) -> None:
    _print(say("The console is at {address} (Ctrl-C stops it)", address=address))


def _invite(link: str) -> None:
    _print(say("To work in it, make its first user with this link, which works once: {link}", link=link))


def _print(said: str) -> None:
    print(worded(said, language_of(sys.stdout)), flush=True)


class Console(Base):
    def serve(
        self,
        *,
        port: int = 8000,
        host: str = "127.0.0.1",
        token: str | None = None,
        allow_hosts: Sequence[str] = (),
        ready: Callable[[str], None] = _announce,
        invite: Callable[[str], None] = _invite,
        trial: bool = False,
        config: File | None = None,
    ) -> None:
        """Serve the console until interrupted. `ready` is given its address once the port is open.

        `token` is by default STEELCLEAR_TOKEN. Without one or users, only a loopback address is served.
        While there are no users, `invite` is given the link that makes the first, and with `trial` anyone may
        work as a clerk. It sends the alerts of the settings file `config`, and of STEELCLEAR_ALERTS.
        """
        from steelclear.alerts.destinations import destinations_of
        from steelclear.alerts.sending import sending_alerts
        from steelclear.scheduler.settings import read_settings
        from steelclear.web.serving import serve

        if token is None:
            token = os.environ.get("STEELCLEAR_TOKEN") or None
        alerts = read_settings(config).alerts
        with sending_alerts(self._database, destinations_of(alerts)):
            serve(self._database, host, port, token, allow_hosts, ready, invite, trial, alerts)
