"""The demo shows what it promises, and its suggestions work."""

import shlex

from tests.desk import Desk


def test_the_demo_tours_a_book_and_each_suggested_command_runs(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    tour = desk.run("demo")
    assert tour.status == 0
    for shown in ("A margin step", "over_limit", "A replay of 2025-09-03", "delivered", "made-up"):
        assert shown in tour.out
    assert desk.one("calls", "2025-08-29")["account"] == "THIN"
    assert {row["status"] for row in desk.show("deliveries")} == {"delivered"}
    suggested = [shlex.split(line)[1:] for line in tour.out.partition("Try next:\n")[2].splitlines()]
    assert [desk.run(*command).status for command in suggested if "serve" not in command] == [0] * 6
    assert desk.run("demo").out == tour.out


def test_the_demo_leaves_a_real_ledger_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Desk(tmp_path) as desk:
        desk.record("account,type\nA,company")
        assert "the demo needs a new one" in desk.run("demo").err
        assert len(desk.show("batches")) == 2
