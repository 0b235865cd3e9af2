"""Finds the files to read, and gives each to the reader that its content calls for."""

import gc
import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from steelclear.domain.calendar import Calendar
from steelclear.domain.words import Side
from steelclear.errors import BadInput, Problem
from steelclear.formats import limits, values, words
from steelclear.formats.layouts.catalogue import KINDS
from steelclear.formats.reading import Context, Reading
from steelclear.formats.tables import sheets, workbooks
from steelclear.formats.tables.layout import ACCOUNT, Block, TableKind, required
from steelclear.formats.tables.reader import TableReader
from steelclear.formats.tables.sheets import Unreadable

_STATEMENT_TITLE = re.compile(r"交易结算单|Settlement Statement", re.IGNORECASE)
_STATEMENT_FUNDS = re.compile(r"资金状况|Account Summary|(客户号|Client ID) *[:：]", re.IGNORECASE)
# What file managers and spreadsheets leave in a folder.
_LITTER = re.compile(r"\.|~\$|(thumbs\.db|desktop\.ini|__macosx)$", re.IGNORECASE)
_RULEBOOK_KEY = re.compile(rb"^(effective *= *[0-9]{4}-|extends *= *[\"'])", re.MULTILINE)
_MONITORING_SHEETS = {"客户交易结算日报", "客户交易结算月报"}
_CLOSING_SIDE = words.one_of({"buy": "b 买 买入 short 空 空头", "sell": "s 卖 卖出 long 多 多头"})


def expand(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """The files named, and those within the folders named, each once."""
    files: dict[Path, Path] = {}
    problems = []
    for path in map(Path, paths):
        try:
            found = _within(path, frozenset()) if path.is_dir() else [path]
            if not path.exists():
                problems.append(Problem(str(path), 0, "there is no such file or folder"))
            elif not found:
                problems.append(Problem(str(path), 0, "the folder holds no files"))
            for file in found:
                files.setdefault(file.resolve(), file)
        except (OSError, RuntimeError, ValueError) as error:
            problems.append(Problem(str(path), 0, f"it cannot be read: {error}"))
    if problems:
        raise BadInput(problems)
    return list(files.values())


def _within(folder: Path, above: frozenset[Path]) -> list[Path]:
    real = folder.resolve()
    if real in above:  # a link back to a folder that contains it
        return []
    entries = sorted(entry for entry in folder.iterdir() if not _LITTER.match(entry.name))
    return [
        file for entry in entries for file in (_within(entry, above | {real}) if entry.is_dir() else [entry])
    ]


def sha256_of(path: Path) -> str:
    with _refusing(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_rulebook(path: Path) -> bool:
    """By its name or, since editors add .txt, by its first keys. Whoever reads it reports any fault."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(sheets.HEAD_BYTES)
    except OSError:
        return False
    return path.suffix.lower() == ".toml" or bool(_RULEBOOK_KEY.search(head.replace(b"\0", b"")))


def read_declared_orders(path: Path) -> list[tuple[str, Side, int, int]]:
    """The unfilled closing orders of a forced reduction: account, side, lots and line."""
    orders: list[tuple[str, Side, int, int]] = []

    def take(block: Block, _: Reading) -> None:
        if not block.cancelled:
            orders.extend(
                zip(*(block.fields[name] for name in ("account", "side", "lots")), block.lines, strict=True)
            )

    columns = (
        ACCOUNT,
        required("side", _CLOSING_SIDE, "买卖 买卖方向 方向"),
        required("lots", values.lots, "手数 数量 申报数量"),
    )
    reading = read_file(
        Path(path), Context({}, Calendar(frozenset(), date.min)), [TableKind("orders", columns, take=take)]
    )
    if reading.kind != "orders":
        raise BadInput([Problem(str(path), 0, "it is not a table of account, side and lots")])
    return orders


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        raise BadInput([Problem(str(path), error.line, str(error))]) from error
    except OSError as error:
        raise BadInput([Problem(str(path), 0, f"it cannot be read: {error.strerror}")]) from error


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows form no cycles, yet the collector would walk a million of them again and again."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise Unreadable(f"it is larger than {limit >> 20:,} MiB: split it")


def read_file(path: Path, context: Context, kinds: Sequence[TableKind] = KINDS) -> Reading:
    with _refusing(path), _collector_paused():
        _check_size(path.stat().st_size, limits.FILE_BYTES)
        if not path.is_file():
            raise Unreadable("it is not an ordinary file")
        # Read once, so that the hash is of the very bytes parsed even if the file is being rewritten.
        content = path.read_bytes()
        reading = Reading(path, hashlib.sha256(content).hexdigest())
        if content.startswith((workbooks.XLSX_MARK, workbooks.XLS_MARK)):
            _read_workbook(content, reading, context, kinds)
        else:
            _read_text(content, reading, context, kinds)
        return reading


def _read_workbook(content: bytes, reading: Reading, context: Context, kinds: Sequence[TableKind]) -> None:
    _check_size(len(content), limits.DOCUMENT_BYTES)
    book = workbooks.sheets_of(content)
    if any(sheet.name.strip() in _MONITORING_SHEETS for sheet in book):
        from steelclear.formats.statements.monitoring_centre import read_monitoring_statement

        read_monitoring_statement(book, reading, context)
    else:
        TableReader(reading, context, kinds).read_sheets(book)


def _read_text(content: bytes, reading: Reading, context: Context, kinds: Sequence[TableKind]) -> None:
    encoding = sheets.encoding_of(content)
    head = sheets.head_of(content, encoding).lstrip()
    if not head and len(content) <= sheets.HEAD_BYTES:
        raise Unreadable("it is empty")
    if re.match(r"<(!|\?xml|html|head|body|table|meta|script|div|h1|title)", head, re.IGNORECASE):
        raise Unreadable("it is a web page, not data: download it again, or save its table as xlsx or CSV")
    if re.match(r"\{|\[\s*[{\[\]]", head):
        from steelclear.formats.layouts.exchange_json import read_exchange_json

        _check_size(len(content), limits.DOCUMENT_BYTES)
        read_exchange_json(content.decode(encoding), reading, context)
    elif _STATEMENT_TITLE.search(head) and _STATEMENT_FUNDS.search(head):
        from steelclear.formats.statements.ctp import read_ctp_statements

        _check_size(len(content), limits.DOCUMENT_BYTES)
        read_ctp_statements(content.decode(encoding), reading, context)
    else:
        TableReader(reading, context, kinds).read_text(sheets.delimited(content, encoding))
