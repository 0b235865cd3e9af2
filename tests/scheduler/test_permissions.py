"""The service and a clerk, as two users of one group. Root may read anything, so children do the work."""

import configparser
import os
import pickle
import shutil
import tempfile
import traceback
from pathlib import Path

import pytest

from tests.desk import Desk
from tests.scheduler.office import ACCOUNTS, CASH, MONDAY, TUESDAY, Office, fill, prices

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="these are POSIX permissions")

SERVICE, CLERK, GROUP = 61001, 61002, 61001
UNIT = configparser.ConfigParser(interpolation=None)
UNIT.read(Path(__file__).resolve().parents[2] / "config/steelclear.service")


def as_user(uid, umask, work):
    """Whoever is not root stays who they are."""
    reading, writing = os.pipe()
    if not (pid := os.fork()):
        try:
            if os.geteuid() == 0:
                os.setgroups([GROUP])
                os.setgid(uid)
                os.setuid(uid)
            os.umask(umask)
            result = work(), None
        except BaseException:
            result = None, traceback.format_exc()
        os.write(writing, pickle.dumps(result))
        os._exit(0)  # closing nothing, as a killed process would
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        result, failure = pickle.load(pipe)
    os.waitpid(pid, 0)
    assert not failure, failure
    return result


def service(work):
    return as_user(SERVICE, int(UNIT["Service"]["UMask"], 8), work)


def clerk(work):
    return as_user(CLERK, 0o022, work)


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    """A child may have no right to read Python's own files, so all that it will need is imported here."""
    with Desk(tmp_path_factory.mktemp("rehearsal")) as desk:
        office = Office(desk)
        office.send(accounts=ACCOUNTS, fills=fill(MONDAY), prices=prices(MONDAY), bad=fill(TUESDAY, "x"))
        office.once()
        office.said("refused")


@pytest.fixture
def office(loaded):
    """The folders as systemd makes them for the shipped unit."""
    folder = Path(tempfile.mkdtemp())
    office = Office(Desk(folder))
    for each in (folder, office.inbox):
        if os.geteuid() == 0:
            os.chown(each, SERVICE, GROUP)
        each.chmod(int(UNIT["Service"]["StateDirectoryMode"], 8))
    office.send(accounts=ACCOUNTS, cash=CASH, prices=prices(MONDAY))
    config = office.config("still_seconds = 0")
    office.once = lambda: office.desk.ledger.run(office.inbox, config=config, once=True)
    office.east = office.inbox / "east"
    office.east.mkdir()
    yield office
    office.east.chmod(0o700)
    shutil.rmtree(folder)


@pytest.mark.parametrize(("name", "mode"), [("east/trades.csv", 0), ("east", 0), ("east", 0o444)])
def test_what_the_service_may_not_read_is_named_and_holds_the_day_until_it_may(office, name, mode):
    office.send(**{"east/trades": fill(MONDAY)})
    (office.inbox / name).chmod(mode)
    outcome = service(office.once)
    assert (outcome.imported, outcome.days, "(cannot be read)" in outcome.awaited) == (3, 0, True)
    (line,) = as_user(0, 0o022, lambda: [dict(row) for row in office.said("unreadable")])
    assert (line["subject"].startswith(name), line["detail"]) == (
        True,
        "it cannot be read: Permission denied",
    )
    (office.inbox / name).chmod(0o777)
    assert service(office.once).days == 1
    assert service(lambda: office.desk.one("fills")["lots"]) == 2


def test_a_file_that_cannot_be_moved_is_imported_once_and_reported_and_the_rest_go_on(office):
    office.send(**{"east/trades": fill(MONDAY), "east/bad": fill(TUESDAY, "A1,rb2510,buy,open,x,2")})
    office.send(tuesday=prices(TUESDAY))
    office.east.chmod(0o555)
    first, second = service(office.once), service(office.once)
    assert (first.imported, first.refused, first.days, second.imported, second.refused) == (5, 1, 1, 0, 0)
    assert second.awaited == f"{TUESDAY} awaits east/bad.csv (refused)"
    assert (office.outbox / MONDAY / "statements/A1.txt").exists()
    assert service(lambda: [(row["subject"], row["level"]) for row in office.said("unmoved")]) == [
        ("east/trades.csv", "warning")
    ]
    office.east.chmod(0o777)
    service(office.once)
    assert (office.names("east"), office.names("refused")[0]) == ([], "bad.csv")


def test_a_clerk_of_the_group_and_the_service_take_turns_without_locking_each_other_out(office):
    def first_start():
        office.desk.ledger.init()
        office.desk.ledger.close()
        Path(office.desk.db).chmod(0o660)  # as the unit does

    service(first_start)
    assert clerk(lambda: len(office.said("inbox"))) == 3
    assert clerk(office.once).days == 1
    office.send(tuesday=prices(TUESDAY))
    outcome = service(office.once)
    assert (outcome.days, outcome.attention, office.names()) == (1, 0, [])
    assert clerk(lambda: office.said("settled")[0]["when"]) == TUESDAY
