"""Where trial ledgers live: SQLite files, or databases on a server that the trials may stop."""

import itertools
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import make_url

from tests.postgres import SYSTEM_USER, Cluster

PASSWORD = "made-up-s3cret"  # the server trusts its socket; this is only there to be kept out of messages


class Files:
    name = "SQLite"

    def __init__(self, folder):
        self._folder, self._numbers = folder, itertools.count()

    def new(self, like=None, on=None):
        """A place for a ledger: empty, or a copy of another. `on` is a folder on another disk."""
        folder = (on or self._folder) / f"ledger{next(self._numbers)}"
        folder.mkdir(parents=True)
        if like:
            shutil.copy(like, folder / "ledger.db")
        return str(folder / "ledger.db")

    def drop(self, db):
        shutil.rmtree(Path(db).parent)


class Server(Cluster):
    name = "PostgreSQL"

    def __init__(self):
        super().__init__()
        self._numbers = itertools.count()

    def new(self, like=None, on=None):
        name = f"ledger{next(self._numbers)}"
        template, space = make_url(like).database if like else "template1", "pg_default"
        if on:
            (on / name).mkdir()
            if SYSTEM_USER:
                shutil.chown(on / name, SYSTEM_USER)
            self.sql(f"CREATE TABLESPACE {(space := name)} LOCATION '{on / name}'")
        self.sql(f"CREATE DATABASE {name} TEMPLATE {template} TABLESPACE {space}")
        return make_url(self.url(name)).set(password=PASSWORD).render_as_string(False)

    def drop(self, db):
        self.sql(f"DROP DATABASE {make_url(db).database} WITH (FORCE)")
        self.sql(f"DROP TABLESPACE IF EXISTS {make_url(db).database}")


@contextmanager
def small_disk():
    """A 32 MB file system of its own, or None where mounting is not allowed."""
    folder = Path(tempfile.mkdtemp())  # where the server's own user can reach it
    mount = ["mount", "-t", "tmpfs", "-o", "size=32m,mode=755", "tmpfs", str(folder)]
    mounted = shutil.which("mount") and not subprocess.run(mount, capture_output=True).returncode
    try:
        yield folder if mounted else None
    finally:
        if mounted:
            subprocess.run(["umount", "--lazy", str(folder)], check=True)
        folder.rmdir()


@contextmanager
def filled(disk, leaving):
    ballast = disk / "ballast"
    ballast.write_bytes(bytes(max(0, shutil.disk_usage(disk).free - leaving)))
    try:
        yield
    finally:
        ballast.unlink()
