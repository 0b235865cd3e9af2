import socket

import pytest
from apprise.plugins.dingtalk import NotifyDingTalk
from apprise.plugins.feishu import NotifyFeishu
from apprise.plugins.wecombot import NotifyWeComBot

from steelclear.alerts import destinations
from tests.alerts.firm import Firm
from tests.alerts.services import Chat, Mail


@pytest.fixture(autouse=True)
def chat(monkeypatch):
    """No test here can reach a vendor: the plugins' addresses are ours, and no other name resolves."""
    resolve, strays = socket.getaddrinfo, []

    def loopback_only(host, *rest, **options):
        if host != "127.0.0.1":
            strays.append(host)
            raise OSError(f"{host} is not loopback")
        return resolve(host, *rest, **options)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    monkeypatch.setattr(socket, "getfqdn", lambda: "localhost")
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(destinations, "PAUSE_SECONDS", 0)
    with Chat() as server:
        for plugin in (NotifyWeComBot, NotifyDingTalk, NotifyFeishu):
            # Never put back, so that not even a thread which outlives its test has the real address.
            plugin.notify_url = f"http://127.0.0.1:{server.port}/{plugin.notify_url.split('/', 3)[3]}"
        yield server
    assert strays == []


@pytest.fixture
def mail():
    with Mail() as server:
        yield server


@pytest.fixture
def firm(desk):
    return Firm(desk)
