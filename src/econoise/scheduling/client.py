"""Have the server run a step, as if this process did: python -IS client.py SOCKET STEP ARGUMENT ...

It starts in a hundredth of a second, because it imports next to nothing.
"""

import marshal
import os
import socket
import sys

NO_SERVER = 75
KILLED = 137


def call(address: str, arguments: list[str]) -> int:
    with socket.socket(socket.AF_UNIX) as link:
        try:
            link.connect(address)
            socket.send_fds(link, [b"."], [sys.stdout.fileno(), sys.stderr.fileno()])
            link.sendall(marshal.dumps((os.getcwd(), dict(os.environ), arguments)))  # noqa: PTH109
            link.shutdown(socket.SHUT_WR)
            if not link.recv(1):  # The first byte says that the step has begun, and the second how it ended.
                return NO_SERVER
        except OSError:
            return NO_SERVER
        if status := link.recv(1):
            return status[0]
    print("Killed", file=sys.stderr)
    return KILLED


if __name__ == "__main__":
    sys.exit(call(sys.argv[1], sys.argv[2:]))
