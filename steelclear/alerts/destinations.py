"""Where alerts go, through Apprise. No secret of a URL leaves this file."""

import hashlib
import re
from collections.abc import Iterator
from copy import copy
from typing import Any
from urllib.parse import quote, unquote

from steelclear.alerts.library_log import Complaints, libraries_silenced
from steelclear.alerts.settings import KINDS, VARIABLE, Address, AlertSettings, from_environment
from steelclear.alerts.text import Alert, one_line
from steelclear.errors import Refused
from steelclear.messages import say

_MAIL = ("mailto", "mailtos")
# Only these, since what keeps users' text from being markup is known only for them.
_SCHEMES = (*_MAIL, "wecombot", "dingtalk", "feishu")
# Apprise does not read their answers, so a message that they drop for coming too fast would be lost unseen.
_UNCONFIRMED = ("wecombot", "dingtalk")
PAUSE_SECONDS = 3.1
_LONGEST_FAILURE = 400
_PATH_IN_AN_ERROR = re.compile(r" with url: \S+")
_AT_AFTER_THE_HOST = re.compile(r"://[^/?]*/[^?]*@")


class Destination:
    """One chat robot, or one recipient of mail."""

    def __init__(self, name: str, plugin: Any, address: Address, language: str) -> None:
        self.name, self.language, self._plugin = name, language, plugin
        self.kinds = tuple(kind for kind in KINDS if kind in address.kinds)
        self.confirms = plugin.schema not in _UNCONFIRMED
        self.pause_seconds = 0 if self.confirms else PAUSE_SECONDS

    def send(self, alert: Alert) -> str | None:
        """Why it failed, if it did. Apprise allows four seconds to connect, and four for each answer."""
        complaints = self._plugin.logger = Complaints()
        try:
            with libraries_silenced():
                if self._plugin.notify(title=alert.title, body=alert.body):
                    return None
        except Exception as error:
            complaints.said.append(f"{type(error).__name__}: {error}")
        said = self._without_secrets(" ".join(complaints.said))
        return one_line(said, _LONGEST_FAILURE) or say("Apprise gave no reason")

    def _without_secrets(self, text: str) -> str:
        text = _PATH_IN_AN_ERROR.sub("", text)
        secrets = (getattr(self._plugin, name, None) for name in ("password", "key", "token", "secret"))
        for secret in filter(None, secrets):
            for form in (secret, quote(secret, safe=""), repr(secret.encode())[2:-1]):
                text = text.replace(form, "***")
        return text


def destinations_of(settings: AlertSettings) -> list[Destination]:
    """It sends nothing. For one that is in both, the file's entry prevails over the environment's."""
    found: dict[str, Destination] = {}
    for number, address in enumerate(settings.destinations, 1):
        where = say("destination {number} of [alerts]", number=number)
        for each in _opened(address, where, settings.language):
            if found.setdefault(each.name, each) is not each:
                raise Refused(say("{where} names {name} again; list it once", where=where, name=each.name))
    for number, address in enumerate(from_environment(), 1):
        where = say("URL {number} of {variable}", number=number, variable=VARIABLE)
        for each in _opened(address, where, settings.language):
            found.setdefault(each.name, each)
    return list(found.values())


def _opened(address: Address, where: str, language: str) -> Iterator[Destination]:
    plugin = _plugin(address.url.get_secret_value().strip(), where)
    if plugin.schema not in _MAIL:
        # A robot's token is long and random, so its hash gives nothing away.
        token = getattr(plugin, "key", None) or plugin.token
        name = f"{plugin.schema}-{hashlib.sha256(token.encode()).hexdigest()[:8]}"
        yield Destination(name, plugin, address, language)
        return
    if plugin.invalid_targets or plugin.cc or plugin.bcc:
        raise Refused(
            say("{where}: give each recipient's whole address under to=, with no cc or bcc", where=where)
        )
    # Apart, or one full mailbox would have the others sent the same alert at every retry.
    for target in plugin.targets:
        alone = copy(plugin)
        alone.targets = [target]
        yield Destination(target[1].lower(), alone, address, language)


def _plugin(url: str, where: str) -> Any:
    try:
        from apprise import Apprise, AppriseAsset, NotifyFormat
    except ImportError:
        raise Refused(
            say(
                "alerts are configured, but Apprise is not installed: install steelclear with its `alerts` "
                "extra"
            )
        ) from None
    if url.partition("://")[0].lower() not in _SCHEMES:
        raise Refused(
            say(
                "{where} must start with mailto://, mailtos://, wecombot://, dingtalk:// or feishu://",
                where=where,
            )
        )
    with libraries_silenced():
        asset = AppriseAsset(app_id="steelclear", interpret_emojis=False)
        try:
            # A bare / in a password would make a recipient of the rest of it.
            plugin: Any = None if _AT_AFTER_THE_HOST.search(url) else Apprise.instantiate(url, asset=asset)
        except ValueError:
            plugin = None
        if plugin is None:
            raise Refused(say("{where} cannot be read; docs/alerts.md shows each service's URL", where=where))
    plugin.notify_format = NotifyFormat.TEXT  # whatever the URL asks for
    plugin.request_rate_per_sec = 0  # the sender pauses, where it can be stopped
    if plugin.schema == "dingtalk":
        # Apprise percent-encodes the signature, and `requests` would encode it again.
        signed = plugin.get_signature
        plugin.get_signature = lambda: tuple(map(unquote, signed()))
    return plugin
