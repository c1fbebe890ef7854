"""A self-signed certificate, made by OpenSSL."""

from tests.kafka.java import run
from tests.tools import program


def self_signed(folder, name):
    """The files of a certificate for 127.0.0.1, which is its own authority, and of its key."""
    certificate, key = folder / f"{name}.crt", folder / f"{name}.key"
    subject = ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"]
    files = ["-out", certificate, "-keyout", key]
    run(program("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2", *subject, *files)
    return certificate, key
