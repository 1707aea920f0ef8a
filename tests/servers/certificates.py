"""A throwaway certificate authority, and what it signs for a server and a client.

They are made as most guides do it, and so lack the extensions that Python 3.13 asks for.
"""

import shutil
import ssl
import subprocess
from pathlib import Path
from typing import NamedTuple

from tests.servers.support import unavailable


class Certificates(NamedTuple):
    """PEM files. `server` and `client` each hold a key and its certificate."""

    authority: Path
    server: Path
    client: Path


def make_certificates(folder):
    def openssl(arguments):
        command = [shutil.which("openssl") or unavailable("openssl is not installed")]
        return subprocess.run(
            command + arguments.split(), cwd=folder, check=True, capture_output=True
        ).stdout

    files = Certificates(*(folder / f"{name}.pem" for name in Certificates._fields))
    new_key = "-newkey rsa:2048 -nodes -keyout"
    openssl(f"req -x509 {new_key} authority.key -subj /CN=authority -out authority.pem")
    for path, name in ((files.server, "IP:127.0.0.1"), (files.client, "DNS:worker.invalid")):
        (folder / "names").write_text(f"subjectAltName={name}")
        openssl(f"req {new_key} key -subj /CN={path.stem} -out request")
        signer = "-CA authority.pem -CAkey authority.key -CAcreateserial"
        issued = openssl(f"x509 -req -in request {signer} -extfile names")
        path.write_bytes((folder / "key").read_bytes() + issued)
    return files


def verify_as_python_3_13(monkeypatch):
    """Earlier versions then refuse these certificates too, unless the client waives that."""
    create = ssl.create_default_context

    def create_strict(*arguments, **options):
        context = create(*arguments, **options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", create_strict)
