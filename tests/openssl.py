"""The real OpenSSL, as a reader without steelclear would use it."""

import shutil
import subprocess

import pytest


def openssl(*arguments, check=True):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    return subprocess.run(["openssl", *map(str, arguments)], capture_output=True, check=check)


def openssl_accepts(file, public_key):
    given = "-inkey", public_key, "-in", file, "-sigfile", f"{file}.sig"
    return openssl("pkeyutl", "-verify", "-rawin", "-pubin", *given, check=False).returncode == 0
