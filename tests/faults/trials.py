"""A trial disturbs one command, and holds what is left against an undisturbed run of it.

A batch's Merkle root covers its events and not its time. So what is left must be the first so many of the
undisturbed run's batches, root for root; `verify` then ties events, results and views to those roots.
"""

import csv
import hashlib
import itertools
import random
import re
import shutil
import time
from contextlib import closing, contextmanager, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import NamedTuple

from steelclear import Ledger
from steelclear.cli.main import main
from steelclear.store.book import Book
from steelclear.store.database import Database
from steelclear.store.seals import Tree
from tests.desk import Desk
from tests.faults.children import Child, Ended
from tests.faults.requests import post
from tests.faults.sites import PASSWORD, filled
from tests.faults.story import DAYS, FILLS, JOBS, STARTS, write_story

SEAL = re.compile(r"seal ([0-9a-f]{64})")
_warm = set()


class Undisturbed(NamedTuple):
    db: str
    roots: list[str]
    ended: Ended


def batches_in(db):
    """None at all, if there is no ledger."""
    with closing(Database(db)) as database:
        if not database.exists():
            return []
        with Book.reading(database) as book:
            return [each._replace(root=unsalted_root(book.log, each)) for each in book.log.batches()]


def unsalted_root(log, batch):
    """The same events give the same one, in any run."""
    entries = log.scan(batch.first_position, batch.last_position)
    return Tree([entry.leaf(None) for entry in entries]).root


def sound_batches(db):
    if batches := batches_in(db):
        with Ledger(db) as ledger:
            assert list(ledger.verify()) == []
    return batches


def roots_of(batches):
    """Transitions fired past the last settled day depend on today's date, so they are left out."""
    kept = batches[:-1] if batches and batches[-1].command == "transitions" else batches
    return [batch.root for batch in kept]


class Trials:
    def __init__(self, site, folder, seed):
        self.site, self.story, self.chance = site, folder / "story", random.Random(seed)
        self._folder, self._numbers, self._undisturbed = folder, itertools.count(), {}
        write_story(self.story, seed)

    def undisturbed(self, name):
        if name not in self._undisturbed and name in STARTS:
            with Desk(self._folder / name, db := self.site.new()) as desk:
                STARTS[name](desk, self.story)
            self._undisturbed[name] = Undisturbed(db, roots_of(batches_in(db)), None)
        if name not in self._undisturbed:
            if name == "restore":
                source = self.undisturbed("import --correct").db
                assert Child.running(source, "backup", self.story / "copy.db").end().status == 0
            db, _, arguments = self._set_up(name)
            if name not in _warm:
                self._warm_up(name)
            ended = self._start(db, arguments).end()
            assert ended.status in (0, 1), ended.said
            self._undisturbed[name] = Undisturbed(db, roots_of(batches_in(db)), ended)
            if name in ("settle", "run --once"):
                with Ledger(db) as ledger:
                    assert len(ledger.show("fills", from_day=DAYS[0], as_of=DAYS[-1])) == FILLS
        return self._undisturbed[name]

    def _warm_up(self, name):
        """Run it once in this process, which leaves later children with every module loaded."""
        _warm.add(name)
        db, _, arguments = self._set_up(name)
        with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
            self._run(db, arguments)
        self.site.drop(db)

    def _run(self, db, arguments):
        return (
            post(db, self.story, *arguments[1:]) if arguments[0] == "POST" else main(["--db", db, *arguments])
        )

    def _start(self, db, arguments, largest_file=None):
        return Child(lambda: self._run(db, arguments), largest_file)

    def _set_up(self, name, disk=None):
        job = JOBS[name]
        db = self.site.new(job.starts_from and self.undisturbed(job.starts_from).db, disk)
        scratch = (disk or self._folder) / f"scratch{next(self._numbers)}"
        scratch.mkdir()
        job.prepare(self.story, scratch)
        return db, scratch, job.arguments(self.story, scratch)

    @contextmanager
    def _trial(self, name, disk=None):
        self.undisturbed(name)
        db, scratch, arguments = self._set_up(name, disk)
        yield db, scratch, arguments
        self.site.drop(db)
        shutil.rmtree(scratch)

    def _wait_at_random(self, name, child):
        """Half the time anywhere in the work, and half the time from 0.1 to 50 ms into a commit."""
        usual = self.undisturbed(name).ended
        if usual.commits and self.chance.random() < 0.5:
            child.wait_for_commit(self.chance.randint(1, usual.commits))
            time.sleep(10 ** self.chance.uniform(-4, -1.3))
        else:
            time.sleep(self.chance.random() * usual.seconds)

    def kill(self, name):
        """Gives how much was done. A command that ends before its kill does not count, and is run again."""
        while True:
            with self._trial(name) as (db, scratch, arguments):
                child = self._start(db, arguments)
                self._wait_at_random(name, child)
                child.kill()
                ended = child.end()
                assert ended.status in (-9, self.undisturbed(name).ended.status), ended.said
                done = self._recover(name, db, scratch, arguments, ended)
            if ended.status == -9:
                return done
            self._aim_sooner(name)

    def kill_a_worker(self, name):
        """One that had no more to do does not count."""
        while True:
            with self._trial(name) as (db, scratch, arguments):
                child = self._start(db, arguments)
                self._wait_at_random(name, child)
                child.kill_its_workers()
                done = self._survive(name, db, scratch, arguments, child.end(), "a worker process stopped")
            if done == "refused":
                return done

    def stop_the_server(self, name):
        """As with a kill, a stop that comes too late does not count."""
        while True:
            with self._trial(name) as (db, scratch, arguments):
                child = self._start(db, arguments)
                self._wait_at_random(name, child)
                self.site.stop(abruptly=self.chance.random() < 0.7)
                ended = child.end()
                self.site.start()
                self._survive(name, db, scratch, arguments, ended, "lost the connection|cannot reach")
            if ended.status == 2:
                return "refused in doubt" if "whole or not at all" in ended.said else "refused"
            self._aim_sooner(name)

    def _aim_sooner(self, name):
        usual = self._undisturbed[name]
        quicker = usual.ended._replace(seconds=usual.ended.seconds * 0.7)
        self._undisturbed[name] = usual._replace(ended=quicker)

    def limit_file_size(self, name, size=None):
        with self._trial(name) as (db, scratch, arguments):
            size = size or self.chance.randrange(Path(self.undisturbed(name).db).stat().st_size // 2)
            ended = self._start(db, arguments, size).end()
            return self._survive(name, db, scratch, arguments, ended, "disk|too large")

    def fill_the_disk(self, name, disk, leaving=None):
        with self._trial(name, disk) as (db, scratch, arguments):
            with filled(disk, leaving or int(self.chance.random() ** 2 * 500_000)):
                ended = self._start(db, arguments).end()
            return self._survive(name, db, scratch, arguments, ended, "disk|No space")

    def _survive(self, name, db, scratch, arguments, ended, cause):
        """The command succeeds in full, or is refused and names the cause."""
        refused = ended.status == 2
        assert refused or ended.status == self.undisturbed(name).ended.status, ended.said
        assert not refused or re.search(cause, ended.said), ended.said
        assert not re.search(f"Traceback|{PASSWORD}", ended.said), ended.said
        done = self._recover(name, db, scratch, arguments, ended)
        assert refused or done in ("all", "nothing to add")
        if refused and done == "all" and name != "run --once":
            assert "whole or not at all" in ended.said, ended.said
        return "refused" if refused else "completed"

    def _recover(self, name, db, scratch, arguments, ended):
        job, whole = JOBS[name], self.undisturbed(name).roots
        before = self.undisturbed(job.starts_from).roots if job.starts_from else []
        batches = sound_batches(db)
        left = roots_of(batches)
        assert len(left) >= len(before)
        assert left == whole[: len(left)]
        assert set(SEAL.findall(ended.said)) <= {batch.seal for batch in batches}
        done = "all" if left == whole else "none" if left == before else "some"
        if name == "backup":
            copied = roots_of(sound_batches(str(scratch / "copy.db")))
            assert copied == (whole if (scratch / "copy.db").exists() else [])
            done = "all" if copied else "none"
        elif before == whole:
            done = "nothing to add"

        if name == "proposal" and done == "all":  # its files were kept with it
            assert self._start(db, JOBS["approval"].arguments(self.story, scratch)).end().status == 0
        if job.repeatable or done == "none":
            again = self._start(db, arguments).end()
            assert again.status == self.undisturbed(name).ended.status, again.said
            assert roots_of(batches_in(db)) == whole
        if name == "run --once":
            _check_the_folders(self.story, scratch)
        return done


def _check_the_folders(story, scratch):
    """Every file sent is filed away once, and every day's outbox is whole."""
    kept = [
        path for path in (scratch / "inbox").rglob("*") if path.is_file() and ".steelclear" not in path.parts
    ]
    assert all("done" in path.parts for path in kept)
    sent = (story / "week").rglob("*.csv")
    assert sorted(path.read_bytes() for path in kept) == sorted(path.read_bytes() for path in sent)
    for day in DAYS:
        folder = scratch / "outbox" / day
        listed = list(csv.DictReader((folder / "manifest.csv").read_text().splitlines()))
        assert listed
        for row in listed:
            assert hashlib.sha256((folder / row["file"]).read_bytes()).hexdigest() == row["sha256"]
