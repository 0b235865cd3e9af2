"""A throw-away cluster of the machine's own PostgreSQL, reached only by a private socket."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from sqlalchemy import URL

# The server will not run as root.
SYSTEM_USER = "nobody" if os.geteuid() == 0 else None
NOT_INSTALLED = "no PostgreSQL server is installed; on Debian: apt-get install postgresql"


def programs():
    """The folder of the newest server installed, or None. Debian keeps it off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = debian[-1] if debian else shutil.which("initdb")
    return Path(initdb).resolve().parent if initdb else None


class Cluster:
    def __init__(self):
        if programs() is None:
            raise RuntimeError(NOT_INSTALLED)
        # Not under pytest's folder: the server's user cannot enter that, and a socket's path must be short.
        self.folder = Path(tempfile.mkdtemp(prefix="steelclear-pg-"))
        if SYSTEM_USER:
            shutil.chown(self.folder, SYSTEM_USER)
        self._run(
            "initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"
        )
        with (self.folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = ''\nunix_socket_directories = '{self.folder}'\n")
            if sys.platform == "linux":  # or each restart after a crash syncs every file, one by one
                settings.write("recovery_init_sync_method = syncfs\n")
        self.start()

    def url(self, database="postgres", user="postgres", **options):
        query = {"host": str(self.folder), **options}
        return URL.create("postgresql", user, database=database, query=query).render_as_string()

    def sql(self, *statements, database="postgres", user="postgres"):
        """Gives the rows of the last statement."""
        import psycopg

        with psycopg.connect(self.url(database, user), autocommit=True) as connection:
            for statement in statements:
                cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def start(self):
        if not self._is_running():
            self._run("pg_ctl", "start", "--wait", "--log=server.log")

    def stop(self, abruptly=True):
        """PostgreSQL's immediate mode skips the checkpoint, as a crash would. Its fast mode does not."""
        self._run("pg_ctl", "stop", "--wait", f"--mode={'immediate' if abruptly else 'fast'}")

    def close(self):
        if self._is_running():
            self.stop()
        shutil.rmtree(self.folder)

    def _is_running(self):
        return (self.folder / "data" / "postmaster.pid").exists()

    def _run(self, program, *arguments):
        ran = subprocess.run(
            [programs() / program, f"--pgdata={self.folder / 'data'}", *arguments],
            cwd=self.folder,
            env={"LC_ALL": "C", "PATH": os.defpath},
            user=SYSTEM_USER,
            capture_output=True,
            text=True,
        )
        if ran.returncode:
            raise RuntimeError(f"{program} failed: {ran.stdout}{ran.stderr}")
