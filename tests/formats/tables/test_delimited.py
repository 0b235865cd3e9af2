"""Plain lines are split without `csv`, and must come out as it would have them."""

import csv
import io

from hypothesis import given
from hypothesis import strategies as st

from steelclear.formats.tables import delimited
from tests.properties import choice, examples

ODDITIES = (",", " ", ", ", "\n", "\r", "\r\n", "\n ", "\0", "\x0b", "\u2028", '"a,\nb",', "钢", "")


def as_csv_reads(text):
    reader, line = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True), 1
    for row in reader:
        yield line, row
        line = reader.line_num + 1


@st.composite
def texts(draw):
    """Plain lines, with a few of their pieces replaced. The first piece stays, to show the delimiter."""
    ending, last_cells = draw(choice("\n", "\r\n")), draw(st.lists(choice("", "7"), min_size=1, max_size=8))
    pieces = [piece for last in last_cells for piece in ("a,", "b c,", last, ending)]
    odd = draw(st.dictionaries(st.integers(1, len(pieces) - 1), choice(*ODDITIES), max_size=3))
    return "".join(odd.get(at, piece) for at, piece in enumerate(pieces))


@examples(400, sharing_fixtures=True)
@given(text=texts())
def test_any_mix_of_plain_and_odd_lines_gives_the_cells_and_line_numbers_of_csv(monkeypatch, text):
    monkeypatch.setattr(delimited, "RUN_ROWS", 3)
    runs = next(delimited.sheets_of(text.encode(), "utf-8")).runs
    found = [each for run in runs for each in zip(run.lines, run.rows, strict=True)]
    assert found == list(as_csv_reads(text))
