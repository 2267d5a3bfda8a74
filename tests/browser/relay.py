"""A network that can be cut, between a tablet and the server. Loopback only."""

import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class Relay:
    def __init__(self, server_url):
        self.server = (urlsplit(server_url).hostname, urlsplit(server_url).port)
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self.listener.getsockname()[1]}"
        self.is_up, self.loses_a_reply, self.open = True, False, []
        self.switching = threading.Lock()  # or a connection made during a cut would outlive it
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        with self.switching:
            self.is_up = False
            while self.open:
                _end(self.open.pop())

    def mend(self):
        self.is_up = True

    def close(self):
        self.cut()
        _end(self.listener)

    def _accept(self):
        with suppress(OSError):
            while True:
                tablet, _ = self.listener.accept()
                with self.switching:
                    if not self.is_up:
                        _end(tablet)
                        continue
                    server, saving = socket.create_connection(self.server), threading.Event()
                    self.open += [tablet, server]
                for ends in ((tablet, server, True), (server, tablet, False)):
                    threading.Thread(target=self._pass_on, args=(*ends, saving), daemon=True).start()

    def _pass_on(self, source, target, is_request, saving):
        with suppress(OSError):
            target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(65536):
                if is_request and self.loses_a_reply and b"x-outbox-author" in data.lower():
                    saving.set()
                elif not is_request and saving.is_set():
                    self.loses_a_reply = False
                    self.cut()  # the server has committed, and the tablet never hears of it
                    break
                target.sendall(data)
        _end(target)


def _end(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()
