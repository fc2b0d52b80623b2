"""`ports.py KEY OTHER`, beside a test's private Slurm: whom each port of its run answers.

KEY is the run's key, in its results folder, and OTHER a key that is not.
"""

import contextlib
import json
import socket
import ssl
import sys
from pathlib import Path

import psutil


def ports_of_the_run(key):
    """The solve job and its workers are the Pythons that work in the results folder."""
    for connection in psutil.net_connections("tcp"):
        if connection.status == psutil.CONN_LISTEN:
            process = psutil.Process(connection.pid)
            if "python" in process.exe() and Path(key).is_relative_to(process.cwd()):
                yield process.name(), *connection.laddr


def connected(host, port):
    return socket.create_connection(({"::": "::1", "0.0.0.0": "127.0.0.1"}.get(host, host), port))


def without_tls(host, port):
    """Return the start of the answer to a request for the scheduler's log."""
    with connected(host, port) as server, contextlib.suppress(ConnectionResetError):
        server.sendall(b"GET /info/main/logs.html HTTP/1.1\r\nHost: localhost\r\n\r\n")
        answer = server.recv(12)
        return "" if answer.startswith(b"\x15") else answer.decode("latin-1")  # TLS's alert
    return ""


def greets(host, port, key):
    """dask speaks first, to any client that it lets in."""
    context = ssl.create_default_context()
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE  # so only the server refuses
    if key:
        context.load_cert_chain(key)
    with connected(host, port) as server, contextlib.suppress(ssl.SSLError, ConnectionError):
        return bool(context.wrap_socket(server).recv(1))
    return False


key, other = sys.argv[1:]
socket.setdefaulttimeout(60)
found = {"plain": [], "tls": []}
for name, host, port in ports_of_the_run(key):
    if answer := without_tls(host, port):
        found["plain"].append([host, answer])
    else:
        found["tls"].append([name, [greets(host, port, shown) for shown in (key, other, None)]])
print(json.dumps(found))
