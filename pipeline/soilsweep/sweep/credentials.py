"""The key that a run's scheduler and workers show one another, and that nobody else may have."""

import contextlib
import os
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from distributed.security import Security

from soilsweep.errors import UserError


@contextlib.contextmanager
def credentials(path: Path) -> Iterator[Security]:
    """Keep a new key at `path` meanwhile, for its owner alone. It replaces one left by a kill."""
    path.unlink(missing_ok=True)
    try:
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            if path.stat().st_mode & 0o077:
                raise UserError(
                    f"the disk of {path.parent} cannot keep the workers' key from other users; "
                    "give an --out on another, or --profile slurm"
                )
            file.write(_key_and_certificate())
        roles = ("client", "scheduler", "worker")
        files = {f"tls_{role}_{kind}": str(path) for role in roles for kind in ("key", "cert")}
        yield Security(require_encryption=True, tls_ca_file=str(path), **files)
    finally:
        path.unlink(missing_ok=True)


def _key_and_certificate() -> bytes:
    """dask's own certificate starts this second, so a node with a late clock would refuse it."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name.from_rfc4514_string("CN=soilsweep")
    now = datetime.now(UTC)
    certificate = x509.CertificateBuilder(
        issuer_name=name,
        subject_name=name,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=now - timedelta(days=1),
        not_valid_after=now + timedelta(days=365),
    ).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return private + certificate.public_bytes(pem)
