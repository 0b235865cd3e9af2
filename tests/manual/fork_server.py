"""`fork_server.py SOCKET` imports steelclear once, and forks for each command that a client sends.

The manual has hundreds of commands, and each would otherwise spend most of its time starting up.
"""

import gc
import importlib
import marshal
import os
import pkgutil
import socket
import sys
import traceback
from contextlib import redirect_stdout
from socketserver import BaseRequestHandler, ForkingMixIn, UnixStreamServer

import steelclear
from steelclear.cli.main import as_process, main


class Server(ForkingMixIn, UnixStreamServer):
    pass


class Command(BaseRequestHandler):
    def handle(self):
        _, streams, _, _ = socket.recv_fds(self.request, 1, 3)
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        # Python's own remember whether the server's streams could seek.
        sys.stdin, sys.stdout, sys.stderr = os.fdopen(0), os.fdopen(1, "w"), os.fdopen(2, "w", buffering=1)
        sys.argv[1:], folder, variables, umask = marshal.load(self.request.makefile("rb"))
        os.chdir(folder)
        os.umask(umask)
        os.environ.clear()
        os.environ.update(variables)
        try:
            status = as_process()
        except SystemExit as stop:
            status = stop.code or 0
        except Exception:
            traceback.print_exc()
            status = 70  # not Python's 1, which an example may expect
        sys.stdout.flush()
        sys.stderr.flush()
        self.request.send(bytes([status]))


def warm_up():
    """Loads the code, and what it reads once in a process: rulebooks, holidays, rates and Chinese."""
    for module in pkgutil.walk_packages(steelclear.__path__, "steelclear."):
        if module.name != "steelclear.__main__":
            importlib.import_module(module.name)
    with redirect_stdout(sys.stderr):
        main(["init", "--published-rates", "--lang", "zh", "--db", "warm-up.db"])
    gc.freeze()


if __name__ == "__main__":
    warm_up()
    with Server(sys.argv[1], Command) as server:
        print(steelclear.__file__, flush=True)
        server.serve_forever()
