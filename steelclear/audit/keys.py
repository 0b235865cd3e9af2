"""Ed25519 keys, in the PEM files that OpenSSL reads and writes too."""

import os
from contextlib import ExitStack
from functools import partial
from hashlib import sha256
from pathlib import Path

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization as pem
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from steelclear.errors import Refused
from steelclear.messages import say
from steelclear.messages.libraries import system_cause

PASSPHRASE_VARIABLE = "STEELCLEAR_KEY_PASSPHRASE"
SIGNATURE_BYTES = 64
_LARGEST_KEY_BYTES = 1 << 16
_LONGEST_PASSPHRASE_BYTES = 1023  # OpenSSL's limit


class PublicKey:
    def __init__(self, raw: bytes) -> None:
        self.raw, self._key = raw, Ed25519PublicKey.from_public_bytes(raw)
        self.fingerprint = sha256(self.encoded(pem.Encoding.DER)).hexdigest()

    def encoded(self, encoding: pem.Encoding) -> bytes:
        return self._key.public_bytes(encoding, pem.PublicFormat.SubjectPublicKeyInfo)

    def accepts(self, signature: bytes, content: bytes) -> bool:
        try:
            self._key.verify(signature, content)
        except InvalidSignature:
            return False
        return True


class SigningKey:
    def __init__(self, key: Ed25519PrivateKey) -> None:
        self._key, self.public = key, PublicKey(key.public_key().public_bytes_raw())

    def sign(self, content: bytes) -> bytes:
        return self._key.sign(content)


def not_signed_by(key: PublicKey, file: str) -> str:
    return say(
        "{file} was altered, or was not signed with the key {fingerprint}",
        file=file,
        fingerprint=key.fingerprint,
    )


def public_half(path: Path) -> Path:
    return Path(f"{path}.pub")


def write_new_key(path: Path, passphrase: str | None = None) -> PublicKey:
    """Both files or neither. The passphrase is by default the environment's, and an empty one is none."""
    key, secret = Ed25519PrivateKey.generate(), _secret(passphrase)
    lock = pem.BestAvailableEncryption(secret) if secret else pem.NoEncryption()
    public = SigningKey(key).public
    with ExitStack() as undo:
        for file, mode, content in (
            (path, 0o600, key.private_bytes(pem.Encoding.PEM, pem.PrivateFormat.PKCS8, lock)),
            (public_half(path), 0o644, public.encoded(pem.Encoding.PEM)),
        ):
            try:
                # The mode is given at creation: whoever opened the file before a chmod could still read it.
                with open(file, "xb", opener=partial(os.open, mode=mode)) as opened:
                    undo.callback(file.unlink)
                    opened.write(content)
                    opened.flush()
                    os.fsync(opened.fileno())
            except FileExistsError:
                raise Refused(say("{path} exists, and keygen overwrites nothing", path=str(file))) from None
            except OSError as error:
                raise Refused(
                    say("cannot write {path}: {cause}", path=str(file), cause=system_cause(error))
                ) from None
        undo.pop_all()
    return public


def has_passphrase(path: Path) -> bool:
    return b"BEGIN ENCRYPTED PRIVATE KEY" in _read(path)


def read_signing_key(path: Path, passphrase: str | None = None) -> SigningKey:
    """The passphrase is by default the environment's. A key that has none needs none."""
    content, secret = _read(path), None
    if b"PUBLIC KEY-----" in content and b"PRIVATE KEY-----" not in content:
        raise Refused(say("{path} is a public key; signing needs the private one", path=str(path)))
    if has_passphrase(path) and not (secret := _secret(passphrase)):
        raise Refused(
            say(
                "{path} has a passphrase: type it at a terminal, or set STEELCLEAR_KEY_PASSPHRASE",
                path=str(path),
            )
        )
    try:
        # An RSA key is refused below, so the seconds that checking it can take are spared.
        key = pem.load_pem_private_key(content, secret, unsafe_skip_rsa_key_validation=True)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        if secret:
            raise Refused(say("the passphrase does not open {path}", path=str(path))) from None
        raise _not_ed25519(path) from None
    if not isinstance(key, Ed25519PrivateKey):
        raise _not_ed25519(path)
    return SigningKey(key)


def read_public_key(path: Path) -> PublicKey:
    content = _read(path)
    if b"PRIVATE KEY-----" in content:
        raise Refused(
            say("{path} is a private key: keep it secret, and give its public half", path=str(path))
        )
    try:
        key = pem.load_pem_public_key(content)
    except (ValueError, UnsupportedAlgorithm):
        raise _not_ed25519(path) from None
    if not isinstance(key, Ed25519PublicKey):
        raise _not_ed25519(path)
    return PublicKey(key.public_bytes_raw())


def head_of(path: Path, most_bytes: int) -> bytes:
    """With one byte more if the file is longer."""
    try:
        # Opening a pipe could wait for ever.
        if path.exists() and not path.is_file():
            raise Refused(say("{path} is not an ordinary file", path=str(path)))
        with path.open("rb") as file:
            return file.read(most_bytes + 1)
    except OSError as error:
        raise Refused(say("cannot read {path}: {cause}", path=str(path), cause=system_cause(error))) from None


def _read(path: Path) -> bytes:
    content = head_of(path, _LARGEST_KEY_BYTES)
    if len(content) > _LARGEST_KEY_BYTES:
        raise Refused(say("{path} is too large to be a key", path=str(path)))
    return content


def _secret(passphrase: str | None) -> bytes:
    given = os.environ.get(PASSPHRASE_VARIABLE, "") if passphrase is None else passphrase
    secret = given.encode(errors="surrogateescape")
    if len(secret) > _LONGEST_PASSPHRASE_BYTES:
        raise Refused(say("a passphrase may have at most {most:,} bytes", most=_LONGEST_PASSPHRASE_BYTES))
    return secret


def _not_ed25519(path: Path) -> Refused:
    return Refused(say("{path} is not an Ed25519 key in PEM form; `keygen` makes one", path=str(path)))
