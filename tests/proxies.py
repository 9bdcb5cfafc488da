"""Proxies on loopback, for tests."""

import contextlib
import select
import socket
import socketserver
import threading


@contextlib.contextmanager
def serving(handler):
    """Yields the port."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), handler) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield server.server_address[1]
        server.shutdown()


def relay(one, other):
    with contextlib.suppress(ConnectionError):
        while True:
            for source in select.select([one, other], [], [])[0]:
                if not (data := source.recv(1 << 16)):
                    return
                (other if source is one else one).sendall(data)


@contextlib.contextmanager
def prefix_proxy(prefix, port, strips=True):
    """Yields its origin. It passes on only what is under the prefix, a request to a connection."""

    class Proxy(socketserver.StreamRequestHandler):
        rbufsize = 0

        def handle(self):
            method, _, rest = self.rfile.readline().partition(b" ")
            if not rest.startswith(prefix.encode()):
                return
            if strips:
                rest = b"/" + rest.removeprefix(prefix.encode()).removeprefix(b"/")
            with socket.create_connection(("127.0.0.1", port)) as upstream:
                upstream.sendall(b"%b %bConnection: close\r\n" % (method, rest))
                relay(self.request, upstream)

    with serving(Proxy) as own_port:
        yield f"http://127.0.0.1:{own_port}"
