"""Keys are kept from other users, are never overwritten, and are those that OpenSSL knows."""

import getpass
import os
import stat
import subprocess
import sys
from hashlib import sha256

import pytest

from steelclear.errors import Refused
from tests.openssl import openssl, openssl_accepts

VARIABLE = "STEELCLEAR_KEY_PASSPHRASE"


@pytest.fixture(autouse=True)
def _at_the_desk(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)


@pytest.fixture
def typing(monkeypatch):
    """A terminal, and what is still to be typed at it."""
    answers = []
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr(getpass, "getpass", lambda _: answers.pop(0))
    return answers


def attest(desk, key="key"):
    if not (desk.folder / "ledger.db").exists():
        desk.ledger.init()
    return desk.run("attest", "--key", key, "--output", "today")


def test_keygen_needs_no_ledger_and_openssl_agrees_with_its_public_half(desk):
    ran = desk.run("keygen", "--output", "key", "--format", "json")
    assert sorted(path.name for path in desk.folder.iterdir()) == ["key", "key.pub"]
    assert openssl("pkey", "-in", "key", "-pubout").stdout == (desk.folder / "key.pub").read_bytes()
    der = openssl("pkey", "-pubin", "-in", "key.pub", "-outform", "DER").stdout
    assert ran.rows == [{"file": "key", "public_key": "key.pub", "fingerprint": sha256(der).hexdigest()}]
    assert "no passphrase" in ran.err


def test_a_format_meant_for_other_commands_does_not_fail_keygen_after_it_has_written(desk):
    ran = desk.run("--format", "xlsx", "keygen", "--output", desk.folder / "office.key")
    assert (ran.status, ran.out.startswith("Wrote ")) == (0, True)


def test_a_key_is_its_owners_alone_from_its_creation_whatever_the_umask(desk, monkeypatch):
    modes, real_open = [], os.open

    def watched(*given, **options):
        descriptor = real_open(*given, **options)
        modes.append(stat.S_IMODE(os.fstat(descriptor).st_mode))
        return descriptor

    monkeypatch.setattr(os, "open", watched)
    umask = os.umask(0)
    try:
        desk.ledger.keygen("key")
    finally:
        os.umask(umask)
    assert modes == [0o600, 0o644]


@pytest.mark.parametrize("name", ["key", "key.pub"])
@pytest.mark.parametrize("dangling_link", [False, True])
def test_keygen_overwrites_neither_file_and_leaves_no_half(desk, name, dangling_link):
    (desk.folder / name).symlink_to("elsewhere") if dangling_link else desk.file("mine", name)
    ran = desk.run("keygen", "--output", "key")
    assert (ran.status, f"{name} exists" in ran.err) == (2, True)
    assert [path.name for path in desk.folder.iterdir()] == [name]
    assert dangling_link or (desk.folder / name).read_text() == "mine\n"


def test_a_passphrase_from_the_environment_locks_the_key(desk, monkeypatch):
    monkeypatch.setenv(VARIABLE, "虚构 phrase")
    assert desk.run("keygen", "--output", "key").err == ""
    assert openssl("pkey", "-in", "key", "-passin", "pass:other", check=False).returncode != 0
    assert b"PRIVATE KEY" in openssl("pkey", "-in", "key", "-passin", f"env:{VARIABLE}").stdout
    assert attest(desk).status == 0
    with pytest.raises(Refused, match="the passphrase does not open key"):
        desk.ledger.attest("key", "today", passphrase="other")
    monkeypatch.delenv(VARIABLE)
    ran = attest(desk)
    assert (ran.status, VARIABLE in ran.err) == (2, True)


def test_a_terminal_is_asked_twice_for_a_new_passphrase_and_once_to_sign(desk, typing):
    typing += ["one", "another"]
    assert "differ" in desk.run("keygen", "--output", "key").err
    typing += ["one", "one", "one"]
    assert (desk.run("keygen", "--output", "key").status, attest(desk).status, typing) == (0, 0, [])
    typing += ["another"]
    assert "does not open" in attest(desk).err


def test_a_key_with_no_passphrase_is_not_asked_for_one(desk, typing):
    typing += [""]
    assert (desk.run("keygen", "--output", "key").status, attest(desk).status) == (0, 0)


@pytest.mark.parametrize("lock", [(), ("-aes256", "-pass", f"env:{VARIABLE}")])
def test_a_key_made_by_openssl_signs(desk, monkeypatch, lock):
    monkeypatch.setenv(VARIABLE, "made up")
    openssl("genpkey", "-algorithm", "ed25519", *lock, "-out", "key")
    openssl("pkey", "-in", "key", "-passin", f"env:{VARIABLE}", "-pubout", "-out", "public")
    assert attest(desk).status == 0
    assert openssl_accepts("today", "public")
    assert desk.run("verify", "--public-key", "public", "--attestation", "today").status == 0


@pytest.mark.parametrize("algorithm", [("rsa", "-pkeyopt", "rsa_keygen_bits:1024"), ("x25519",), ("ed448",)])
def test_a_key_of_another_kind_is_refused(desk, algorithm):
    openssl("genpkey", "-algorithm", *algorithm, "-out", "key")
    openssl("pkey", "-in", "key", "-pubout", "-out", "public")
    for ran in attest(desk), desk.run("verify", "--public-key", "public", "--attestation", "today"):
        assert (ran.status, "is not an Ed25519 key" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("key.pub", "is a public key"),
        ("huge", "too large"),
        ("cut", "not an Ed25519 key"),
        ("absent", "cannot read absent"),
        ("pipe", "not an ordinary file"),
        ("", "not an ordinary file"),
    ],
)
def test_what_is_no_private_key_is_refused(desk, key, cause):
    desk.ledger.keygen("key")
    desk.file("x" * 100_000, "huge")
    desk.file((desk.folder / "key").read_text()[:60], "cut")
    os.mkfifo("pipe")
    ran = attest(desk, key)
    assert (ran.status, cause in ran.err, (desk.folder / "today").exists()) == (2, True, False)


def test_a_private_key_is_not_taken_for_a_public_one_nor_for_input(desk):
    desk.ledger.keygen("key")
    assert "keep it secret" in desk.run("verify", "pack.zip", "--public-key", "key").err
    assert "it is a key for signatures, not input" in desk.run("import", "key").err


@pytest.mark.parametrize("name", ["key", "key.pub"])
def test_no_commands_output_destroys_a_key(desk, name):
    desk.ledger.init()
    desk.ledger.keygen("key")
    before = (desk.folder / name).read_bytes()
    assert desk.run("show", "batches", "--output", name).status == 2
    assert (desk.folder / name).read_bytes() == before


def test_cryptography_is_loaded_only_where_a_key_is_used():
    modules = "cli.main", "api.ledger", "audit.inquiry.checking", "audit.verify.ledger", "scheduler.running"
    code = f"import sys, {', '.join(f'steelclear.{name}' for name in modules)}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "steelclear.audit.inquiry.signature" in loaded.split()
    assert "cryptography" not in loaded.split()
