"""One harness under atheris. It has a process to itself, since libFuzzer never returns."""

import importlib
import pkgutil
import resource
import signal
import sys
import traceback
from hashlib import sha256
from pathlib import Path
from random import Random

import atheris

ROOT = Path(__file__).resolve().parents[2]
HANG_SECONDS = 5  # of processor time, so that a busy machine makes no hang
MOST_MEMORY_KIB = 1 << 20
MEASURED = {
    "statements": ["steelclear.formats"],
    "tables": ["steelclear.formats"],
    "packs": ["steelclear.audit.inquiry"],
    "exports": ["steelclear.ledger.backup", "steelclear.store", "steelclear.projections"],
}


class Hang(BaseException):
    """Not an Exception, which a reader could take for a damaged file."""


def _interrupt(*_):
    raise Hang


def _peak_memory_kib():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _keep(case, fault, folder):
    """The smallest case for each kind of fault and each place in the product."""
    frames = [each for each in traceback.extract_tb(fault.__traceback__) if "/steelclear/" in each.filename]
    place = (
        f"{Path(frames[-1].filename).stem}-{frames[-1].lineno}" if frames else sha256(case).hexdigest()[:8]
    )
    path = folder / f"{type(fault).__name__}-{place}.case"
    if not path.exists() or len(case) < path.stat().st_size:
        path.write_bytes(case)
        path.with_suffix(".txt").write_text("".join(traceback.format_exception(fault)), errors="replace")


def _modules_outside(packages):
    """atheris includes only whole top-level packages, and all of ours would take long to instrument."""
    for path in (ROOT / "steelclear").rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        if not module.startswith(tuple(packages)):
            yield module


def main(name, scratch, faults, *options):
    with atheris.instrument_imports(include=["steelclear"], exclude=_modules_outside(MEASURED[name])):
        for package in map(importlib.import_module, MEASURED[name]):
            for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
                importlib.import_module(module.name)
    from tests.fuzz.cases import Case
    from tests.fuzz.harnesses import run
    from tests.fuzz.mutation import mutated

    def attempt(stored):
        before = _peak_memory_kib()
        signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
        try:
            run(name, Case.parse(stored), Path(scratch))
            if _peak_memory_kib() > max(before, MOST_MEMORY_KIB):
                raise MemoryError
        except (Exception, Hang) as fault:
            _keep(stored, fault, Path(faults))
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)

    def mutate(stored, most, seed):
        return bytes(mutated(Case.parse(stored), Random(seed), atheris.Mutate))[:most]

    signal.signal(signal.SIGPROF, _interrupt)
    atheris.Setup([name, *options], attempt, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
