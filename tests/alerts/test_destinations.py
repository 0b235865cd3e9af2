"""What each service receives, and what becomes of secrets and of users' text."""

import hmac
import logging
import sys
from base64 import b64encode
from urllib.parse import parse_qsl

import pytest

from steelclear.alerts.text import Section, composed
from tests.alerts.firm import to
from tests.alerts.services import DINGTALK, FEISHU, WECOM

MARKUP = '<at user_id="all">x<at> <@all> @all [a](b) **c** :smile:\r\nBcc: x\x1b[2J\u202e\u200b'
AS_TEXT = (
    '＜at user_id="all"＞x＜at＞ ＜＠all＞ ＠all ［a］(b) ＊＊c＊＊ :smile:'
    "\\r\\nBcc: x\\x1b［2J\\u202e\\u200b"
)


def tried(firm):
    return firm.desk.run("send-test-alert", "--config", firm.config(), "--format", "json")


def test_each_service_gets_plain_text_whatever_its_url_asks_for(firm, chat, mail):
    chats = (to(f"{url}?format=markdown") for url in (WECOM, DINGTALK, FEISHU))
    firm.tell(*chats, to(f"{mail.url()}&format=html"))
    assert tried(firm).status == 0
    text = "steelclear: this is a test alert\r\nledger ledger.db"
    wecom, dingtalk, feishu = chat.taken()
    assert wecom == ("/cgi-bin/webhook/send?key=hush-w", {"msgtype": "text", "text": {"content": text}})
    assert dingtalk.path.startswith("/robot/send?access_token=hushd&timestamp=")
    query = dict(parse_qsl(dingtalk.path))
    signature = hmac.digest(b"SEChush", f"{query['timestamp']}\nSEChush".encode(), "sha256")
    assert query["sign"] == b64encode(signature).decode()
    nobody = {"atMobiles": [], "isAtAll": False}
    assert dingtalk.payload == {"msgtype": "text", "at": nobody, "text": {"content": text}}
    assert feishu == ("/open-apis/bot/v2/hook/hush-f/", {"msg_type": "text", "content": {"text": text}})
    (letter,) = mail.taken()
    assert (letter.get_content_type(), letter["To"]) == ("text/plain", "ops@example.com")
    assert [letter["Subject"], letter.get_content().rstrip()] == text.splitlines()


def test_only_feishus_refusal_under_http_200_is_seen(firm, chat):
    """docs/alerts.md says so. If Apprise learns to read the others' answers, rewrite it."""
    firm.tell(to(WECOM), to(DINGTALK), to(FEISHU))
    chat.answer = {"errcode": 93000, "errmsg": "no", "code": 19001, "msg": "no"}
    ran = tried(firm)
    assert (ran.status, [row["sent"] for row in ran.rows]) == (1, [True, True, False])
    assert ["look in the group" in row["detail"] for row in ran.rows] == [True, True, False]
    assert "19001" in ran.rows[2]["detail"]


def test_a_files_name_stays_text(firm, chat, mail):
    firm.tell(*(to(f"{url}?emojis=yes") for url in (WECOM, DINGTALK, FEISHU)), to(mail.url()))
    firm.send(**{MARKUP: "no,table\n1,2"})
    firm.once()
    (letter,) = mail.taken()
    assert [f"- {AS_TEXT}.csv" in text for text in (*chat.texts(), letter.get_content())] == [True] * 4
    assert (letter["Subject"], letter["Bcc"]) == ("steelclear: 1 file(s) refused", None)


def test_a_long_alert_fits_wecom_and_cuts_no_figure_short():
    alert = composed([Section("head", ["total"], ["账" * 236 + "1,234,567.00"] * 9)], "http://end", "en")
    assert len("\r\n".join(alert).encode()) <= 2048
    assert alert.body.splitlines() == [
        "total",
        *["- " + "账" * 236 + "…"] * 2,
        "... and 7 more",
        "http：//end",
    ]


@pytest.mark.parametrize("fault", ["error", "hang-up", "closed", "echo"])
def test_no_secret_reaches_a_log_a_message_or_the_ledger(firm, chat, mail, caplog, fault):
    caplog.set_level(logging.DEBUG)
    firm.tell(to(WECOM), to(DINGTALK), to(FEISHU), to(mail.url(password="hush%2Fwrong")))
    chat.status = {"error": 500, "echo": 200}.get(fault)
    chat.answer = {"code": 1, "msg": "hush-f is unknown"}
    if fault == "closed":
        chat.__exit__()
    firm.trade(A1=3000)
    firm.once()
    shown = f"{caplog.text} {tried(firm)} {firm.said('alerts')}"
    assert ("will be tried again" in caplog.text, "535" in shown) == (True, True)
    assert ("hush" in shown, "sign=" in shown) == (False, False)
    assert not any(b"hush" in file.read_bytes() for file in firm.desk.folder.glob("ledger.db*"))


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        (to("json://127.0.0.1/hush"), "destination 1 of [alerts] must start with mailto://"),
        (to("feishu://hush!"), "destination 1 of [alerts] cannot be read"),
        (to("dingtalk://hush!@hush"), "cannot be read"),
        (to("mailto://ops:12/hush@127.0.0.1?from=a@example.com"), "cannot be read"),
        (to("mailto://127.0.0.1?from=a@example.com&to=hush"), "whole address"),
        (to(FEISHU, "calls"), "alerts.destinations.1.kinds.1: Input should be 'held_day'"),
        (f"{to(FEISHU)}\n{to(FEISHU)}", "destination 2 of [alerts] names feishu-"),
        (f'destinations = ["{FEISHU}"]', "alerts.destinations.1: Input should be"),
        (f'url = "{FEISHU}"', "alerts.url: there is no such setting"),
        ("[scheduler.alerts]", "a table of their own"),
    ],
)
def test_a_wrong_setting_is_refused_at_the_start_without_its_secret(firm, caplog, setting, cause):
    caplog.set_level(logging.DEBUG)
    firm.tell(setting)
    ran = firm.desk.run("run", "--once", "--inbox", firm.inbox, "--config", firm.config())
    assert (ran.status, cause in ran.err, "hush" in ran.err + caplog.text) == (2, True, False), ran.err
    assert list(firm.desk.folder.glob("ledger.db*")) == []


def test_the_variable_holds_several_urls(firm, chat, mail, monkeypatch):
    monkeypatch.setenv("STEELCLEAR_ALERTS", f"{mail.url('a@example.com,b@example.com')},{WECOM} {FEISHU}")
    assert (len(tried(firm).rows), len(mail.taken()), len(chat.taken())) == (4, 2, 2)


def test_only_configured_alerts_need_apprise(firm, monkeypatch):
    firm.trade(A1=3000)
    firm.catch_up()
    monkeypatch.setitem(sys.modules, "apprise", None)
    for command in (["run", "--once", "--inbox", firm.inbox], ["serve", "--port", 0], ["send-test-alert"]):
        ran = firm.desk.run(*command, "--config", firm.config())
        assert (ran.status, "`alerts` extra" in ran.err) == (2, True)
    assert "alerts" in {row["item"] for row in firm.status()}
    firm.alerts = []
    assert (firm.once().days, tried(firm).status) == (1, 2)
