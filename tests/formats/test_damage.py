"""Damaged files, seeded: each is refused or imported whole, and none gives a traceback."""

import random

import pytest

from steelclear.errors import BadInput
from steelclear.rulebooks.loading import packaged_files
from tests.formats.made_up import CTP, CTP_BY_TRADE, FILLS, in_english, monitoring, xls, xlsx

TRADES = "time,trade_id,account,contract,side,offset,price,lots,投保\n" + "".join(
    f"2025-03-03 21:0{n}:00,{n},A{n % 2},rb2510,买,开,350{n},{n},投机\n" for n in range(1, 6)
)
MADE_UP = {
    "trades": TRADES.encode("gbk"),
    "terms": b"from_day,account,product,margin_rate,fee_per_lot\n2025/3/3,,rb,9%,1.50\n",
    "workbook": xlsx({"trades": [line.split(",") for line in TRADES.splitlines()]}),
    "statement": CTP.encode(),
    "english statement": in_english(CTP_BY_TRADE).encode(),
    "monitoring statement": xls(monitoring()),
    "rulebook": packaged_files("shfe")[0].read_bytes(),
}
REAL = [
    "exchange/kx20140106.dat",
    "statements/cfmmc-no-trades-2017-07-10.xls",
    "statements/ctp-english-2018-03-22.txt",
    "statements/ctp-mtm-2023-02-15.txt",
    "trades/ctp-trades-2017-04-24.csv",
]
SPLINTERS = [b"", b"0", b"9" * 30, b"-", b".", b",", b"|", b'"', b"\n", b"\0", b"\xff", b"e999", b" "]
ROUNDS = 15


def damaged(content, seed):
    chance = random.Random(seed)
    at = chance.randrange(len(content))
    return chance.choice(
        [
            content[:at],
            content[:at] + content[at + chance.choice([1, 20, 500]) :],
            content[:at] + chance.choice(SPLINTERS) + content[at + 1 :],
            content[:at] + chance.randbytes(1) + content[at + 1 :],
            content[:at] + content[max(at - 80, 0) :],
        ]
    )


def assert_all_or_nothing(desk, content):
    """Each damaged file comes with a sound one, which a refusal must not leave behind."""
    path, refusals = desk.folder / "damaged", 0
    seal = desk.ledger.init().seal
    sound = desk.file("account,type\nSOUND,person")
    for seed in range(ROUNDS):
        path.write_bytes(damaged(content, seed))
        try:
            desk.record(sound, path, open_accounts=True, dry_run=True)
        except BadInput:
            refusals += 1
            with pytest.raises(BadInput, match="damaged"):
                desk.record(sound, path, open_accounts=True)
    assert refusals
    assert [batch["seal"] for batch in desk.show("batches")] == [seal]


@pytest.mark.parametrize("name", MADE_UP)
def test_a_damaged_file_is_refused_whole_or_read(desk, name):
    assert_all_or_nothing(desk, MADE_UP[name])


@pytest.mark.parametrize("name", REAL)
def test_a_damaged_real_file_is_refused_whole_or_read(desk, shared, name):
    assert_all_or_nothing(desk, (shared / name).read_bytes())


def test_a_statement_that_lost_its_end_or_a_stretch_is_refused_unless_no_figure_was_lost(read):
    content = CTP.encode()
    (whole,) = read(content).statements
    for at in range(0, len(content), 37):
        for rest in (b"", content[at + 500 :]):
            try:
                fills = read.fills(content[:at] + rest)
            except BadInput:
                continue
            (statement,) = read(read.path).statements
            assert (fills, statement.funds, statement.other) == (FILLS, whole.funds, whole.other)
