"""`import --settle` is the two commands in one."""

from steelclear.store import entry
from tests.desk import TRADES, Desk, flat_prices

MON, TUE = "2025-03-03", "2025-03-04"
FILLS = f"{TRADES}\n{MON},1,A,rb2510,buy,open,3500,2\n{TUE},2,A,rb2510,sell,close,3520,1"
CASH, PRICES = f"trading_day,account,amount\n{MON},A,9000", flat_prices(MON, TUE, rb2510=3490)


def results(desk):
    return [(row["type"], row["data"]) for row in desk.ledger.events() if row["batch"] > 3]


def test_it_gives_the_events_of_the_two_commands_and_decodes_no_fill_of_its_own(
    any_desk, tmp_path, monkeypatch
):
    with Desk(tmp_path / "apart") as apart:
        apart.record(CASH, open_accounts=True)
        apart.record(FILLS, PRICES)
        apart.settle(TUE)
        right = results(apart)
    any_desk.record(CASH, open_accounts=True)
    topics, decode = set(), entry.decode
    with monkeypatch.context() as patch:
        patch.setattr(entry, "decode", lambda topic, state: topics.add(topic) or decode(topic, state))
        ran = any_desk.run(
            "import", any_desk.file(FILLS), any_desk.file(PRICES), "--settle", TUE, "--format", "json"
        )
    assert ([row["kind"] for row in ran.rows], "Settled 2 trading day(s)" in ran.err) == (
        ["trades", "prices"],
        True,
    )
    assert ("CashMoved/1" in topics, "FillsRecorded/1" in topics) == (True, False)
    assert (results(any_desk), any_desk.ledger.verify()) == (right, [])


def test_a_day_that_cannot_settle_leaves_the_files_recorded_and_says_so(desk):
    ran = desk.run("import", desk.file(FILLS), "--open-accounts", "--settle", TUE)
    assert (ran.status, "cannot settle" in ran.err, "The files are recorded: batch 2" in ran.err) == (
        2,
        True,
        True,
    )
    assert len(desk.record(PRICES, settle=TUE).settled.days) == 2


def test_a_mistake_in_the_options_records_nothing(desk):
    for options in (["--settle", "soon"], ["--settle", TUE, "--dry-run"]):
        assert desk.run("import", desk.file(PRICES), *options).status == 2
    assert not list(desk.folder.glob("*.db"))
