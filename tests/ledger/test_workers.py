"""Workers change how long a day takes, and nothing else."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from steelclear import Refused
from steelclear.audit.verify import days
from steelclear.domain.account import trading_book
from steelclear.store import workers
from tests.desk import TRADES, Desk, flat_prices, run_sql, trading_days
from tests.sharing import share_every_day

DAYS = trading_days("2025-03-13", "2025-03-19")  # rb2503 expires on the 17th
NAMES = [f"A{n}" for n in range(12)]


def books(desk):
    """Made up: holders of two accounts, two members, a quota, a margin call and lots that expire."""
    accounts = (f"{name},company,H{n // 2},M{n % 2}" for n, name in enumerate(NAMES))
    fills = [f"{DAYS[n % 2]},{n},{name},rb2510,buy,open,{3490 + n},{n + 1}" for n, name in enumerate(NAMES)]
    fills += [f"{DAYS[0]},20,A2,rb2503,sell,open,3400,30", f"{DAYS[3]},21,A9,rb2510,sell,close,3505,10"]
    desk.record(
        "\n".join(["account,type,holder,member", "M0,broker,M0,", *accounts]),
        "\n".join(["trading_day,account,amount", *(f"{DAYS[0]},{name},500000" for name in NAMES[1:])]),
        "\n".join([TRADES, *fills]),
        f"trading_day,action,holder,contract,side,purpose,period,lots\n{DAYS[0]},approve,H3,rb2510,long,hedge,general,9",
        flat_prices(DAYS[0], DAYS[-1], rb2510=3500),
        flat_prices(DAYS[0], DAYS[2], rb2503=3400),
    )


def results(desk):
    return [row for row in desk.ledger.events() if row["batch"] > 2]


@pytest.fixture(scope="module")
def cleared_alone(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, Desk(tmp_path_factory.mktemp("alone")) as desk:
        patch.setenv("STEELCLEAR_WORKERS", "1")
        books(desk)
        desk.settle(DAYS[-1])
        return results(desk)


@pytest.fixture
def answered(monkeypatch):
    """What workers, and not this process, gave back."""
    answers, ask = [], workers.Workers._ask
    monkeypatch.setattr(workers.Workers, "_ask", lambda *given: answers.append(ask(*given)) or answers[-1])
    return answers


def test_the_events_do_not_depend_on_the_number_of_workers(any_desk, monkeypatch, cleared_alone, answered):
    share_every_day(monkeypatch, 2 if "://" in any_desk.db else 3)
    books(any_desk)
    any_desk.settle(DAYS[-1])
    assert results(any_desk) == cleared_alone
    assert sum(answer != [None] for answer in answered) >= len(DAYS)
    assert [] not in answered
    monkeypatch.setattr(days, "_check_settled", lambda *_: pytest.fail("a day was checked as one"))
    assert any_desk.ledger.verify() == []


def test_they_work_from_a_thread_and_with_no_fork(desk, monkeypatch, cleared_alone, answered):
    share_every_day(monkeypatch)
    monkeypatch.delattr(os, "fork", raising=False)
    books(desk)
    with ThreadPoolExecutor(1) as thread:
        thread.submit(desk.settle, DAYS[-1]).result()
    assert (results(desk), bool(answered)) == (cleared_alone, True)


def test_a_script_with_no_guard_runs_once_and_lends_workers_no_code(desk, cleared_alone):
    books(desk)
    (desk.folder / "work").mkdir()
    desk.file("raise SystemExit('a stray file')", "work/pickle.py")
    script = desk.file(
        f"""
        from steelclear import Ledger
        from steelclear.ledger import shares
        shares.LARGE_DAY_BYTES = 1
        print("started")
        Ledger({desk.db!r}).settle("{DAYS[-1]}")
        """,
        "nightly.py",
    )
    environment = os.environ | {"STEELCLEAR_WORKERS": "2"}
    ran = subprocess.run(
        [sys.executable, script], capture_output=True, cwd=desk.folder / "work", env=environment
    )
    assert (ran.returncode, ran.stdout.split(), ran.stderr) == (0, [b"started"], b"")
    assert results(desk) == cleared_alone


def test_a_worker_that_dies_leaves_the_ledger_as_it_was(desk, monkeypatch, cleared_alone):
    books(desk)
    desk.settle(DAYS[0])
    share_every_day(monkeypatch)
    before, spawn = desk.show("batches"), workers._spawn
    with monkeypatch.context() as patch:
        patch.setattr(workers, "_spawn", lambda: (process := spawn()).kill() or process)
        for command in (("settle", "--through", DAYS[-1]), ("verify",)):
            ran = desk.run(*command)
            assert (ran.status, "a worker process stopped" in ran.err) == (2, True)
    assert desk.show("batches") == before
    desk.settle(DAYS[-1])
    assert results(desk) == cleared_alone


def test_where_no_process_can_be_started_this_one_does_it_all(desk, monkeypatch, cleared_alone):
    share_every_day(monkeypatch)
    monkeypatch.setattr(sys, "executable", str(desk.folder / "no-python"))
    books(desk)
    desk.settle(DAYS[-1])
    assert (results(desk), desk.ledger.verify()) == (cleared_alone, [])


def test_a_day_that_cannot_settle_is_refused_in_the_same_words(desk, monkeypatch):
    books(desk)
    desk.settle(DAYS[-1])
    said = []
    for processes in (1, 2):
        share_every_day(monkeypatch, processes)
        with pytest.raises(Refused, match="no settlement price for rb2510") as refusal:
            desk.settle("2025-03-20")
        said.append(str(refusal.value))
    assert said[0] == said[1]


def test_a_fill_in_a_contract_with_no_volume_is_seen_by_every_share(tmp_path, monkeypatch):
    found = []
    for processes in (1, 2):
        share_every_day(monkeypatch, processes)
        with Desk(tmp_path / str(processes)) as desk:
            books(desk)
            desk.record(
                f"trading_day,contract,settlement,volume\n{DAYS[0]},rb2601,3500,0",
                f"{TRADES}\n{DAYS[0]},30,A10,rb2601,buy,open,3500,1",
            )
            desk.settle(DAYS[0])
            found.append([row for row in results(desk) if row["batch"] > 3])
    assert found[0] == found[1]


@pytest.mark.parametrize("shared_from", [1, 10**9], ids=["shares", "days"])
def test_verify_finds_the_same_faults_with_workers(desk, monkeypatch, shared_from):
    books(desk)
    desk.settle(DAYS[1])
    with monkeypatch.context() as faulty:
        faulty.setattr(trading_book, "apply_rate", lambda *_: 100)
        desk.settle(DAYS[2])
    run_sql(
        desk, f"UPDATE view_margin SET equity = 5 WHERE day = '{DAYS[0]}' AND stream = 'A9'", unguard=False
    )
    alone = desk.ledger.verify()
    assert {(row["check"], row["batch"]) for row in alone} == {("recomputation", 5), ("projection", 3)}
    share_every_day(monkeypatch)
    monkeypatch.setattr(days, "SHARED_DAY_BYTES", shared_from)
    monkeypatch.setattr(days, "RUN_BYTES", 1)
    assert desk.ledger.verify() == alone


def test_a_number_of_workers_that_is_none_is_refused(desk, monkeypatch):
    books(desk)
    monkeypatch.setenv("STEELCLEAR_WORKERS", "all")
    with pytest.raises(Refused, match="STEELCLEAR_WORKERS must be a number from 1 to 64, not 'all'"):
        desk.settle(DAYS[0])
