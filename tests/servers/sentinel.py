"""Sentinel, and an address that follows the primary it names, as a proxy before Redis does."""

import select
import socket
import socketserver
import subprocess
import threading
from contextlib import contextmanager, suppress

import redis

from tests.servers.support import free_port, wait_until


class _Forwarder(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError, redis.RedisError):
            port = self.server.sentinel.sentinel_master("lexicon")["port"]
            with socket.create_connection(("127.0.0.1", port)) as primary:
                other = {primary: self.request, self.request: primary}
                while True:
                    (ready, *_), _, _ = select.select(list(other), [], [])
                    if not (data := ready.recv(1 << 16)):
                        return
                    other[ready].sendall(data)


@contextmanager
def watched(primary, folder):
    """The URL that leads to whichever server is the primary."""
    port, settings = free_port(), folder / "sentinel.conf"
    settings.write_text(
        f"bind 127.0.0.1\nport {port}\ndir {folder}\nlogfile sentinel.log\n"
        f"sentinel monitor lexicon 127.0.0.1 {primary.port} 1\n"
        "sentinel down-after-milliseconds lexicon 2000\nsentinel failover-timeout lexicon 2000\n"
    )
    with (
        subprocess.Popen([primary.binary, settings, "--sentinel"]) as process,
        socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Forwarder) as proxy,
        redis.Redis("127.0.0.1", port, protocol=2) as sentinel,
    ):
        proxy.sentinel, proxy.daemon_threads = sentinel, True
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()

        def knows_the_replica():
            with suppress(redis.ConnectionError):
                return sentinel.sentinel_slaves("lexicon")

        try:
            wait_until(knows_the_replica, "Sentinel to find the replica")
            yield f"redis://127.0.0.1:{proxy.server_address[1]}/0"
        finally:
            proxy.shutdown()
            process.kill()
