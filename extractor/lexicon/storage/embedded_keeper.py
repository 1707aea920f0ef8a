"""Runs the embedded server, and stops it once no command uses it, however the commands ended.

Run as a script with the standard library alone, so that it starts in milliseconds:
`embedded_keeper.py USERS_LOCK SERVER_LOCK_DESCRIPTOR COMMAND...`
"""

import ctypes
import fcntl
import os
import signal
import subprocess
import sys
import threading
import time

_PR_SET_PDEATHSIG = 1
_GRACE_SECONDS = 60


def _end_with_parent() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _stop_when_unused(users: int, server: subprocess.Popen[bytes]) -> None:
    # Held until this process ends, so a command that comes meanwhile waits and starts afresh.
    fcntl.flock(users, fcntl.LOCK_EX)
    server.terminate()
    time.sleep(_GRACE_SECONDS)
    server.kill()


def main(users_lock: str, server_lock: str, *command: str) -> None:
    users = os.open(users_lock, os.O_RDWR)
    server = subprocess.Popen(
        command,
        pass_fds=[int(server_lock)],
        # Python ignores SIGXFSZ. So must the server, to say why it cannot write before it ends.
        restore_signals=False,
        preexec_fn=_end_with_parent if sys.platform == "linux" else None,
    )
    threading.Thread(target=_stop_when_unused, args=(users, server), daemon=True).start()
    server.wait()


if __name__ == "__main__":
    main(*sys.argv[1:])
