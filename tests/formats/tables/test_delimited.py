"""Plain lines are split without `csv`, and must come out as it would have them."""

import csv
import io
from random import Random

from steelclear.formats.tables import sheets

ODDITIES = (",", " ", ", ", "\n", "\r", "\r\n", "\n ", "\0", "\x0b", "\u2028", '"a,\nb",', "钢", "")


def as_csv_reads(text):
    reader, line = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True), 1
    for row in reader:
        yield line, row
        line = reader.line_num + 1


def test_any_mix_of_plain_and_odd_lines_gives_the_cells_and_line_numbers_of_csv(monkeypatch):
    monkeypatch.setattr(sheets, "RUN_ROWS", 3)
    random = Random(1)
    for _ in range(2000):
        ending = random.choice(("\n", "\r\n"))
        pieces = [piece for _ in range(8) for piece in ("a,", "b c,", random.choice(("", "7")), ending)]
        for _ in range(random.randrange(4)):
            pieces[random.randrange(1, len(pieces))] = random.choice(ODDITIES)
        text = "".join(pieces)
        runs = next(sheets.delimited(text.encode(), "utf-8")).runs
        found = [each for run in runs for each in zip(run.lines, run.rows, strict=True)]
        assert found == list(as_csv_reads(text)), text
