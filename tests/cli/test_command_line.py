"""The conventions that scripts rely on."""

import os
import pty
import subprocess
import sys

import pytest

from tests.desk import TRADES, Desk, flat_prices

COLUMNS = {
    "contracts": "contract phase listed last_trading_day settlement margin_rate next_limit_up next_limit_down"
    " delivery_price",
    "margin": "account opening_balance cash close_pnl position_pnl fees equity margin available"
    " margin_call risk",
    "positions": "account contract side purpose lots",
    "fills": "account trade_id contract side offset price lots fee",
    "limits": "holder contract side lots limit next_limit",
    "breaches": "kind subject contract detail rule",
    "journal": "entry book amount",
    "events": "position batch trading_day type subject",
    "batches": "batch recorded_at operator reason seal",
}


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    with Desk(tmp_path_factory.mktemp("cli")) as desk:
        fill = f"{TRADES}\n2025-03-07,1,A,RB2510,buy,open,3500,2"
        desk.record(fill, flat_prices("2025-03-07", "2025-03-10", rb2510=3490), open_accounts=True)
        desk.settle("2025-03-10")
        yield desk


@pytest.mark.parametrize("view", COLUMNS)
def test_each_view_starts_with_its_promised_columns(settled, view):
    row = settled.run("show", view, "--as-of", "2025-03-07", "--format", "json").rows[0]
    assert " ".join(row).startswith(COLUMNS[view])


def test_json_has_decimal_strings_whole_lots_and_nulls(settled):
    (fill,) = settled.run("show", "fills", "--as-of", "2025-03-09", "--format", "json").rows  # a Sunday
    assert [fill[name] for name in ("contract", "price", "lots", "fee", "time")] == [
        "rb2510",
        "3500",
        2,
        "7.00",
        None,
    ]


def test_the_output_files_suffix_picks_the_format(settled, tmp_path):
    assert settled.run("show", "positions", "--output", tmp_path / "p.csv").status == 0
    assert (tmp_path / "p.csv").read_text().splitlines()[1].startswith("A,rb2510,long,general,2,")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("show nothing", "no view 'nothing'"),
        ("show margin --as-of 2025-03-11", "not settled"),
        ("show margin --as-of soon", "is not a day"),
        ("show margin --known-at 99", "no batch 99"),
        ("show margin --known-at yesterday", "not a batch number"),
        ("show margin --account Z", "no account Z"),
        ("show contracts --contract rb9", "no contract rb9"),
        ("show margin --format xlsx", "give --output"),
        ("show margin --from 2025-03-11 --to 2025-03-10", "after its end"),
        ("import absent.csv", "no such file"),
        ("import absent.csv --correct", "give --reason"),
        ("forecast --move rb=5% --move 螺纹钢=-5%", "given twice"),
        ("verify --seal abc", "64 hexadecimal digits"),
    ],
)
def test_a_refusal_exits_2_with_its_cause(settled, arguments, cause):
    ran = settled.run(*arguments.split())
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_output_never_overwrites_a_ledger(settled):
    assert "would destroy it" in settled.run("show", "margin", "--output", settled.db).err
    assert settled.run("verify").status == 0


@pytest.mark.parametrize("command", ["show margin", "verify", "rebuild"])
def test_a_missing_ledger_is_not_created_by_looking(desk, command):
    assert desk.run(*command.split()).status == 2
    assert list(desk.folder.iterdir()) == []


def test_writing_commands_print_the_seal_and_keep_json_clean(desk):
    prices = desk.file(flat_prices("2025-03-07", "2025-03-07", rb2510=3490))
    imported, settled = (
        desk.run("import", prices),
        desk.run("settle", "--through", "20250307", "--format", "json"),
    )
    seals = [row["seal"] for row in desk.show("batches")]
    assert seals[1] in imported.out
    assert settled.rows[0]["seal"] == seals[2]


def test_progress_shows_on_a_terminal_only(desk):
    desk.record(flat_prices("2025-03-03", "2025-03-07", rb2510=3490))
    command = [sys.executable, "-m", "steelclear", "settle", "--through"]
    environment = {**os.environ, "STEELCLEAR_DB": desk.db, "TQDM_NCOLS": "80", "TQDM_NROWS": "24"}
    piped = subprocess.run([*command, "2025-03-04"], env=environment, capture_output=True, check=True)
    assert b"settling" not in piped.stderr
    screen, terminal = pty.openpty()
    subprocess.run(
        [*command, "2025-03-07"], env=environment, stderr=terminal, stdout=subprocess.DEVNULL, check=True
    )
    os.close(terminal)
    with os.fdopen(screen, "rb", buffering=0) as shown:
        assert b"settling" in shown.read(4096)


def modules_loaded_by(call):
    code = f"import sys; from steelclear.cli.main import build_parser, main; {call}; print(*sys.modules)"
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()


def test_help_loads_no_database_library():
    loaded = modules_loaded_by("build_parser()")
    assert {"sqlalchemy", "pydantic", "fastapi"}.isdisjoint(loaded)


def test_a_view_loads_nothing_that_reads_files_or_writes_events(desk):
    desk.ledger.init()
    show = ["--db", desk.db, "show", "accounts"]
    loaded = modules_loaded_by(f"main({show})")
    assert "steelclear.projections.catalogue" in loaded
    ours = ("formats.files", "ledger.importing", "ledger.settling", "office", "audit", "statements", "web")
    libraries = ("eventsourcing", "holidays", "openpyxl", "opencc", "babel", "sqlalchemy.dialects.postgresql")
    assert {*(f"steelclear.{name}" for name in ours), *libraries}.isdisjoint(loaded)
