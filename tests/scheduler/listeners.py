"""Places for alerts to go, each on a loopback port that it opens itself."""

import email
import email.policy
import json
import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from aiosmtpd.controller import Controller

from tests.support import free_port

SECRET = "hush-0123456789"


@contextmanager
def webhook():
    """While its `status` is not 200, it refuses what it is sent, and repeats the address."""
    hook = SimpleNamespace(status=200, received=[], refused=0)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body, status = self.rfile.read(int(self.headers["Content-Length"])), hook.status
            if status == 200:
                hook.received.append(json.loads(body))
            else:
                hook.refused += 1
            self.send_response(status)
            self.end_headers()
            self.wfile.write(self.path.encode())

        def log_message(self, *line):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        hook.url = f"json://ada:{SECRET}@127.0.0.1:{server.server_port}/hook/{SECRET}?+Key={SECRET}"
        try:
            yield hook
        finally:
            server.shutdown()


@contextmanager
def mailbox():
    """It refuses the addresses in `refusing`, and notes in `reached` who got each mail."""
    box = SimpleNamespace(received=[], reached=[], refusing=set())

    class Handler:
        async def handle_RCPT(self, server, session, envelope, address, options):
            if address in box.refusing:
                return "550 No such user"
            envelope.rcpt_tos.append(address)
            return "250 OK"

        async def handle_DATA(self, server, session, envelope):
            message = email.message_from_bytes(envelope.content, policy=email.policy.default)
            box.received.append(message)
            box.reached += envelope.rcpt_tos
            return "250 OK"

    controller = Controller(Handler(), "127.0.0.1", free_port(), ready_timeout=60)
    controller.start()
    box.url = f"mailto://127.0.0.1:{controller.port}?from=obligor@example.org&to=risk@example.org"
    try:
        yield box
    finally:
        controller.stop()


@contextmanager
def silent_port():
    """It takes connections and never answers. Closing it ends their wait."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener, f"json://127.0.0.1:{listener.getsockname()[1]}/?rto=600"
