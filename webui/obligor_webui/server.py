"""The application on Waitress."""

import logging
import socket
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from waitress import create_server, wasyncore
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.utilities import RequestEntityTooLarge

from obligor_scheduler.server.service import Service
from obligor_webui.app import create_app
from obligor_webui.guards import NO_ROOM, identify
from obligor_webui.lanes import Lanes
from obligor_webui.settings import Settings
from obligor_webui.site import Site
from obligor_workers.base.errors import InputError, ObligorError

CONNECTIONS = 400
# A connection can hold its socket, a spooled request and a spooled answer.
FILES_PER_CONNECTION, OTHER_FILES = 3, 128
# How much of a body is taken from someone who may upload nothing.
STRANGER_BYTES = 1 << 16
LINGER_SECONDS = 5


class Server:
    """Listens from the moment it is made, and answers while `run` runs."""

    def __init__(self, service: Service, settings: Settings) -> None:
        if settings.needs_tokens and not service.tokens.any_valid():
            raise InputError(
                "This server would need tokens, and there is none yet. Make one with "
                "`obligor token create NAME`, then start it again."
            )
        app = create_app(service, settings)
        self._site: Site = app.extensions["obligor"]
        listener = _listen(settings)
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        self.url = f"http://{host}:{listener.getsockname()[1]}"
        self._sockets: dict[int, Any] = {}
        self._waitress = create_server(
            app,
            self._sockets,
            sockets=[listener],
            ident="Obligor",
            _dispatcher=Lanes(app),
            connection_limit=_connection_limit(),
            asyncore_use_poll=True,
            recv_bytes=1 << 18,
            max_request_body_size=settings.max_upload + 1,
        )
        self._waitress.channel_class = _channel_class(self._site)
        # It would warn whenever a request waits for a thread.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)

    def run(self) -> None:
        """Until `stop`, Ctrl-C or SystemExit."""
        try:
            self._waitress.run()
        finally:
            self._site.heavy_files.close()

    def stop(self) -> None:
        self._waitress.task_dispatcher.shutdown()
        trigger = self._waitress.trigger
        # Without the lock, a loop that is awake could close the trigger before it is pulled.
        with trigger.lock:
            trigger.thunks.append(lambda: wasyncore.close_all(self._sockets))
            trigger.pull_trigger()


def _connection_limit() -> int:
    """Raise the limit on open files, which is 256 on macOS, and keep within what is granted."""
    if sys.platform == "win32":
        return CONNECTIONS
    import resource

    wanted = CONNECTIONS * FILES_PER_CONNECTION + OTHER_FILES
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return CONNECTIONS
    granted = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    resource.setrlimit(resource.RLIMIT_NOFILE, (granted, hard))
    return max((granted - OTHER_FILES) // FILES_PER_CONNECTION, 10)


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family)
    except OSError as error:
        raise ObligorError(
            f"Cannot listen on {settings.host}, port {settings.port}: {error.strerror}. "
            "Choose another --port or --host."
        ) from None


def _may_upload(site: Site, headers: Mapping[str, str]) -> bool:
    caller = identify(site, headers.get("AUTHORIZATION"), headers.get("COOKIE"))
    return caller is not None and caller[1] != "viewer"


def _channel_class(site: Site) -> type:
    """Waitress spools a whole body to disk before the application hears of the request.

    One that is bound to be refused is handed over at once, without its body, so that the refusal
    is quick, fills no disk, and comes in the application's own words.
    """

    class Parser(HTTPRequestParser):  # type: ignore[misc]
        error: object
        body_rcv: object
        completed: bool
        channel: "Channel"
        vetted = False

        def received(self, data: bytes) -> int:
            try:
                consumed = super().received(data)
                if self.completed and self.body_rcv:
                    self.get_body_stream().flush()
            except OSError:  # The temporary folder has no room for the body.
                with suppress(OSError):
                    self.close()
                self.body_rcv = None
                self.headers[NO_ROOM] = "1"
                return self._cut_short(data, 0)
            size = max(self.content_length, self.body_bytes_received)
            refused = isinstance(self.error, RequestEntityTooLarge)
            if size > STRANGER_BYTES and not self.vetted and not self.error:
                self.vetted, refused = True, not _may_upload(site, self.headers)
            return self._cut_short(data, size) if refused else consumed

        def _cut_short(self, data: bytes, size: int) -> int:
            self.error, self.completed, self.expect_continue = None, True, False
            self.headers |= {"CONTENT_LENGTH": str(size), "CONNECTION": "close"}
            self.channel.is_cut_short = True
            return len(data)

    class Channel(HTTPChannel):  # type: ignore[misc]
        is_cut_short = False

        def parser_class(self, adjustments: object) -> Parser:
            parser = Parser(adjustments)
            parser.channel = self
            return parser

        def check_client_disconnected(self) -> bool:
            """Waitress does not watch a socket while its request is being answered."""
            try:
                return not self.connected or not self.socket.recv(1, socket.MSG_PEEK)
            except OSError as error:
                return not isinstance(error, BlockingIOError)

        def handle_close(self) -> None:
            if self.connected and self.is_cut_short:
                with suppress(OSError):
                    self.socket.shutdown(socket.SHUT_WR)
                    _Lingering(self.socket.dup(), self._map)
            super().handle_close()

    return Channel


class _Lingering(wasyncore.dispatcher):  # type: ignore[misc]
    """Reads on for a moment after a refusal, and keeps nothing.

    To close a socket that has unread data resets it, and the sender may then lose the answer.
    """

    def __init__(self, connection: socket.socket, sockets: dict[int, Any]) -> None:
        self._deadline = time.monotonic() + LINGER_SECONDS
        super().__init__(connection, sockets)

    def readable(self) -> bool:
        if time.monotonic() > self._deadline:
            self.close()
        return self.socket is not None

    def writable(self) -> bool:
        return False

    def handle_read(self) -> None:
        self.recv(1 << 18)

    def handle_close(self) -> None:
        self.close()
