"""The longer run: `python -m tests.fuzz NAME`. docs/fuzzing.md describes it."""

import os
import re
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path

from tests.audit import stories
from tests.conftest import SHARED
from tests.desk import Desk
from tests.fuzz import seeds
from tests.fuzz.harnesses import HARNESSES

# libFuzzer's own limits stop what Python cannot interrupt.
LIMITS = "-max_len=400000", "-timeout=60", "-rss_limit_mb=3072"
_LAST_LINES = re.compile(r"#(\d+)\s+DONE\s+cov: (\d+).*?Done \d+ runs in (\d+) second", re.DOTALL)


def write_seeds(name, scratch):
    with Desk(scratch / "traded") as traded, Desk(scratch / "delivered") as delivered:
        stories.trading(traded)
        stories.delivery(delivered)
        cases = [*seeds.made_up(name, traded, delivered, scratch), *seeds.real(name, SHARED)]
    (folder := scratch / "seeds").mkdir()
    for number, case in enumerate(cases):
        (folder / str(number)).write_bytes(bytes(case))
    return folder


def fuzz(name, seconds, corpus):
    """Whether it ran to the end with no fault."""
    grown, log = corpus / name, corpus / f"{name}.log"
    grown.mkdir(parents=True, exist_ok=True)
    faults = Path(tempfile.mkdtemp(prefix=f"{name}-faults-", dir=corpus))
    with tempfile.TemporaryDirectory() as scratch, log.open("w") as output:
        options = *LIMITS, f"-max_total_time={seconds}", f"-artifact_prefix={faults}/"
        command = sys.executable, "-m", "tests.fuzz.fuzzer", name, scratch, faults, *options
        subprocess.run([*command, grown, write_seeds(name, Path(scratch))], stdout=output, stderr=output)
    if ended := _LAST_LINES.search(log.read_text(errors="replace")):
        executions, edges, taken = map(int, ended.groups())
        print(f"{name}: {taken} seconds, {executions:,} executions, {edges:,} edges", flush=True)
    else:
        print(f"{name}: stopped early; see {log}", flush=True)
    found = sorted(path for path in faults.iterdir() if path.suffix != ".txt")
    for path in found:
        print(f"  fault: {path}", flush=True)
    if not found:
        faults.rmdir()
    return bool(ended) and not found


def main():
    parser = ArgumentParser(prog="python -m tests.fuzz", description="Fuzz the readers with atheris.")
    parser.add_argument("name", choices=[*HARNESSES, "all"])
    parser.add_argument("--seconds", type=int, default=600, help="for each harness")
    parser.add_argument("--corpus", type=Path, help="a folder of cases to start from and to add to")
    options = parser.parse_args()
    if options.seconds < 1:
        parser.error("--seconds must be at least 1")
    os.environ["STEELCLEAR_OPERATOR"] = "clerk"
    corpus = options.corpus or Path(tempfile.mkdtemp(prefix="steelclear-fuzz-"))
    names = HARNESSES if options.name == "all" else [options.name]
    passed = [fuzz(name, options.seconds, corpus) for name in names]
    sys.exit(0 if all(passed) else 1)


main()
