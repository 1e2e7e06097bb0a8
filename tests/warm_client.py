"""The program that tests call as Python. It hands Snakemake and its jobs to the server of warm.py.

It starts once for every job, so it imports as little as it can.
"""

import marshal
import os
import signal
import socket
import sys


def hand_over(address, arguments):
    """Have the server run this command, and exit as that does. Returns only if none listens."""
    with socket.socket(socket.AF_UNIX) as line:
        try:
            line.connect(address)
        except OSError:
            return
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the job gets it too, and tidies up first
        socket.send_fds(line, [b"."], [0, 1, 2, os.open(".", os.O_RDONLY)])
        line.sendall(marshal.dumps([arguments, dict(os.environ)]))
        status = int(line.recv(8) or -signal.SIGKILL)
    sys.exit(status if status >= 0 else f"error: the job was ended: {signal.strsignal(-status)}")


if __name__ == "__main__":
    address, *arguments = sys.argv[1:]
    if arguments[:2] == ["-m", "snakemake"] or ".snakemake/scripts/" in arguments[0]:
        hand_over(address, arguments)
    os.execv(sys.executable, [sys.executable, *arguments])
