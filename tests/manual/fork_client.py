"""`fork_client.py SOCKET ARGUMENT...` has the fork server run a command as if it were this process."""

import marshal
import os
import socket
import sys

if __name__ == "__main__":
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(sys.argv[1])
        socket.send_fds(server, [b"."], [0, 1, 2])
        folder = os.getcwd()  # noqa: PTH109 (pathlib is slow to import)
        server.sendall(marshal.dumps((sys.argv[2:], folder, dict(os.environ), os.umask(0))))
        (status,) = server.recv(1)
    sys.exit(status)
