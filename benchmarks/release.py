"""Release 1.0.0, taken from this repository's history, to be timed in the same run."""

import compileall
import subprocess
import tarfile
from io import BytesIO
from pathlib import Path

COMMIT = "3f476f8"


def check_out(folder: Path) -> Path:
    """It runs on the libraries that are installed, so that only our own code differs."""
    archive = ["git", "-C", str(Path(__file__).parents[1]), "archive", COMMIT, "steelclear"]
    with tarfile.open(
        fileobj=BytesIO(subprocess.run(archive, capture_output=True, check=True).stdout)
    ) as files:
        files.extractall(folder, filter="data")
    compileall.compile_dir(folder, quiet=1)
    return folder
