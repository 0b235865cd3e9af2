"""The package as a reader has it: built as a wheel and installed, with no link to the repository."""

import os
import shlex
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from contextlib import contextmanager
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def install(folder):
    """Makes `folder` a virtual environment that has the wheel. It needs no network."""
    venv.create(folder, symlinks=True)
    python = [sys.executable, "-m"]
    subprocess.run([*python, "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    (wheel,) = folder.glob("*.whl")
    pip = [*python, "pip", "--python", folder / "bin/python", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "--no-index", "--no-deps", wheel], env=environment(), check=True)
    # The libraries are borrowed. Python reads no .pth file in a folder that is added in this way, so
    # an editable install's link to the checkout is left behind.
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))


def environment(*programs):
    """A reader's, with these folders first on the path."""
    # COLUMNS, which a parallel run sets, would wrap lines otherwise than the guides show them.
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "COLUMNS"))}
    return kept | {"PATH": os.pathsep.join([*map(str, programs), os.environ["PATH"]])}


@contextmanager
def quick_command(installed, folder):
    """Puts in `folder` a `steelclear` that runs the installed one without its start-up."""
    python, socket = installed / "bin/python", folder / "socket"
    client, server = (shutil.copy(HERE / name, folder) for name in ("fork_client.py", "fork_server.py"))
    command = folder / "steelclear"
    command.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, [python, "-SI", client, socket]))} "$@"\n')
    command.chmod(0o755)
    with subprocess.Popen([python, "-I", server, socket], cwd=folder, stdout=subprocess.PIPE) as process:
        try:
            imported = Path(process.stdout.readline().decode().strip())
            assert imported.is_relative_to(installed), imported
            yield
        finally:
            process.terminate()
