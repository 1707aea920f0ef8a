"""A throwaway certificate authority, and what it signs for a server and a client."""

from pathlib import Path
from typing import NamedTuple

import trustme
from cryptography.hazmat.primitives import serialization


class Certificates(NamedTuple):
    """PEM files. `server` and `client` each hold a key and its certificate."""

    authority: Path
    server: Path
    client: Path


def make_certificates(folder):
    files = Certificates(*(folder / f"{name}.pem" for name in Certificates._fields))
    authority = trustme.CA()
    authority.cert_pem.write_to_path(files.authority)
    for path, name in ((files.server, "127.0.0.1"), (files.client, "worker@example.invalid")):
        issued = authority.issue_cert(name)
        # Java reads keys only as PKCS #8.
        key = serialization.load_pem_private_key(issued.private_key_pem.bytes(), None)
        pkcs8 = key.private_bytes(
            serialization.Encoding.PEM,
            serialization.PrivateFormat.PKCS8,
            serialization.NoEncryption(),
        )
        path.write_bytes(pkcs8 + issued.cert_chain_pems[0].bytes())
    return files
