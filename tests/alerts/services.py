"""Stand-ins on loopback for a mail server and the three chat services. All keys are made up."""

import json
from base64 import b64decode
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler
from queue import Queue
from socketserver import StreamRequestHandler, ThreadingTCPServer
from threading import Event, Thread
from typing import NamedTuple

WECOM, DINGTALK, FEISHU = "wecombot://hush-w", "dingtalk://SEChush@hushd", "feishu://hush-f"
PATIENCE = 60  # only so that a fault fails a test rather than hangs it


class Posted(NamedTuple):
    path: str
    payload: dict

    @property
    def text(self):
        payload = self.payload
        return payload["content"]["text"] if "content" in payload else payload["text"]["content"]


class Service(ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, handler):
        super().__init__(("127.0.0.1", 0), handler)
        self.port, self.inbox = self.server_address[1], Queue()
        self.reached, self.may_answer = Event(), Event()
        self.may_answer.set()
        Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.may_answer.set()
        self.shutdown()
        self.server_close()

    def taken(self):
        """What has come since the last look."""
        return [self.inbox.get() for _ in range(self.inbox.qsize())]

    def next(self):
        return self.inbox.get(timeout=PATIENCE)


class Chat(Service):
    def __init__(self):
        self.status, self.answer = 200, {"errcode": 0, "code": 0}
        super().__init__(_Robot)

    def texts(self):
        return [each.text for each in self.taken()]


class _Robot(BaseHTTPRequestHandler):
    def do_POST(self):
        chat, payload = self.server, json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        status = chat.status
        chat.reached.set()
        chat.may_answer.wait(PATIENCE)
        if status is None:
            return  # hangs up
        if status == 200:
            chat.inbox.put(Posted(self.path, payload))
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(chat.answer).encode())

    def log_message(self, *_):
        pass


class Mail(Service):
    def __init__(self):
        self.full, self.password = set(), "hush-m"
        super().__init__(_Smtp)

    def url(self, to="ops@example.com", password="hush-m"):
        return (
            f"mailto://ledger:{password}@127.0.0.1:{self.port}?smtp=127.0.0.1&from=ledger@example.com&to={to}"
        )


class _Smtp(StreamRequestHandler):
    def handle(self):
        self.say("220 ready")
        for line in self.rfile:
            verb, *rest = line.decode().split()
            match verb.upper():
                case "EHLO":
                    self.say("250-hello\r\n250 AUTH PLAIN")
                case "AUTH":
                    given = b64decode(rest[1]).decode().split("\0")[2]
                    self.say("235 ok" if given == self.server.password else f"535 {given} is wrong")
                case "RCPT" if any(name in rest[0] for name in self.server.full):
                    self.say("452 mailbox full")
                case "DATA":
                    self.say("354 go on")
                    content = b"".join(iter(self.rfile.readline, b".\r\n"))
                    self.server.inbox.put(message_from_bytes(content, policy=policy.default))
                    self.say("250 ok")
                case _:
                    self.say("250 ok")

    def say(self, text):
        self.wfile.write(f"{text}\r\n".encode())
