"""Listening on a port."""

import logging
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import deepcopy

import uvicorn
from uvicorn.config import LOGGING_CONFIG

from steelclear.alerts.settings import AlertSettings
from steelclear.errors import Refused
from steelclear.messages import joined, say
from steelclear.office.users import has_users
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
    invite: Callable[[str], None],
    trial: bool,
    alerts: AlertSettings,
) -> None:
    if not 0 <= port <= _HIGHEST_PORT:
        raise Refused(say("a port is a number from 0 to {most}", most=_HIGHEST_PORT))
    # A missing ledger is refused now, not on every page.
    with database.reading() as connection:
        by_name = has_users(connection)
    is_open, is_public = token is None and not by_name, not is_loopback(host)
    if is_open and is_public:
        raise Refused(
            say(
                "{host} can be reached from other machines, so the console needs an access token there: "
                "set STEELCLEAR_TOKEN, or give --token-file. Or add a user, with `user add`",
                host=host or say("every address"),
            )
        )
    app = create_app(
        database, token=token, hosts=(host, *allow_hosts), trial=trial, public=is_public, alerts=alerts
    )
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
    if is_open and (outside := [name for name in allow_hosts if not is_loopback(name)]):
        logging.getLogger("steelclear.web").warning(
            say(
                "there is no access token, so whoever reaches {names} through a proxy sees every account: "
                "set STEELCLEAR_TOKEN, or give --token-file",
                names=joined(", ", outside),
            )
        )
    with _listen(host, port) as listener, suppress(KeyboardInterrupt):
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
        ready(address)
        if not by_name and database.may_be_written:
            invite(f"{address}first-user?key={app.state.access.first_user_key}")
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        # Not os.strerror, which does not know Windows' numbers for sockets.
        cause = (error.strerror or "").partition(" (while")[0]
        raise Refused(
            say("cannot listen on {host}, port {port}: {cause}", host=host, port=port, cause=cause)
        ) from None
