"""Bounds on what is read. Each is far above real use, and docs/files.md states them."""

FILE_BYTES = 1 << 30
# These layouts are parsed whole, in memory.
DOCUMENT_BYTES = 128 << 20
UNPACKED_BYTES = 1 << 30
# An honest sheet packs to about a tenth of its size.
PACKING_RATIO = 200
MEMBERS = 10_000  # of a zip
ROWS = 20_000_000
SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384  # with the empty ones
SHEET_DIGITS = 15  # a spreadsheet keeps no more of a number
COLUMNS = 500
CELL_CHARACTERS = 2_000
LINE_CHARACTERS = 1 << 20
TITLE_ROWS = 50
PROBLEMS = 200

ID_CHARACTERS = 64
FIRST_YEAR, LAST_YEAR = 2000, 2099
RATE_PLACES = 8
# The largest fill is 10^14 fen a tonne of lot size, which leaves 64-bit sums ample room.
LOTS = 1_000_000
PRICE_FEN = 10**8
MONEY_FEN = 10**15
COUNT = 10**10
