"""Listening on a port."""

import logging
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import deepcopy

import uvicorn
from uvicorn.config import LOGGING_CONFIG

from steelclear.errors import Refused
from steelclear.messages import joined, say
from steelclear.store.database import Database
from steelclear.web.access import is_loopback
from steelclear.web.app import create_app

_HIGHEST_PORT = 65535
_SECONDS_TO_FINISH = 10


def serve(
    database: Database,
    host: str,
    port: int,
    token: str | None,
    allow_hosts: Sequence[str],
    ready: Callable[[str], None],
) -> None:
    if token is None and not is_loopback(host):
        raise Refused(
            f"{host or 'every address'} can be reached from other machines, so the console needs an "
            "access token there: set STEELCLEAR_TOKEN, or give --token-file"
        )
    if not 0 <= port <= _HIGHEST_PORT:
        raise Refused(f"a port is a number from 0 to {_HIGHEST_PORT}")
    app = create_app(database, token=token, hosts=(host, *allow_hosts))
    with database.reading():
        pass  # A missing ledger is refused now, not on every page.
    logs = deepcopy(LOGGING_CONFIG)
    logs["loggers"]["steelclear.web"] = {"handlers": ["default"], "level": "INFO", "propagate": False}
    # The app keeps its own access log, which leaves out query strings.
    config = uvicorn.Config(
        app,
        log_config=logs,
        log_level="warning",
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
    )
    if token is None and (outside := [name for name in allow_hosts if not is_loopback(name)]):
        logging.getLogger("steelclear.web").warning(
            say(
                "there is no access token, so whoever reaches {names} through a proxy sees every account: "
                "set STEELCLEAR_TOKEN, or give --token-file",
                names=joined(", ", outside),
            )
        )
    with _listen(host, port) as listener, suppress(KeyboardInterrupt):
        ready(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        # Not os.strerror, which does not know Windows' numbers for sockets.
        cause = (error.strerror or "").partition(" (while")[0]
        raise Refused(f"cannot listen on {host}, port {port}: {cause}") from None
