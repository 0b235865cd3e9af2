"""The papers that a clerk fills in and sends out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, overload

from steelclear.api.base import Base, File
from steelclear.errors import Refused
from steelclear.ledger.arguments import Day, Knowledge, optional_day
from steelclear.ledger.writer import Receipt
from steelclear.messages import joined, say
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear.statements.rendering import Paper

_SUFFIXES = {".txt": "text", ".html": "html", ".xlsx": "xlsx", ".json": "json", ".csv": "csv"}
_OTHER_SUFFIXES = {"": "text", ".text": "text", ".table": "text", ".htm": "html"}


class Papers(Base):
    def firm(self, name: str) -> Receipt:
        """Record the name that heads statements and call notices."""
        from steelclear.ledger.firm import name_firm

        return name_firm(self._writer, name)

    def template(self, kind: str, *, output: File | None = None) -> bytes:
        """A workbook to fill in and import. It is also written to `output`. It needs no ledger."""
        from steelclear.formats.output.saving import deliver
        from steelclear.formats.templates.workbook import template_of

        path, content = _path_of(output), template_of(kind)
        if path and path.suffix.lower() != ".xlsx":
            raise Refused(say("a template is a workbook: give --output a name that ends in .xlsx"))
        if path:
            deliver(content, "xlsx", path)
        return content

    @overload
    def statement(
        self,
        account: str,
        *,
        all: Literal[False] = False,
        as_of: Day | None = None,
        known_at: Knowledge = None,
        method: str = "mark_to_market",
        format: str | None = None,
        output: File | None = None,
        from_day: Day | None = None,
        firm: str | None = None,
    ) -> bytes: ...

    @overload
    def statement(
        self,
        *,
        all: Literal[True],
        output: File,
        as_of: Day | None = None,
        known_at: Knowledge = None,
        method: str = "mark_to_market",
        format: str | None = None,
        from_day: Day | None = None,
        firm: str | None = None,
    ) -> Table: ...

    def statement(
        self,
        account: str | None = None,
        *,
        all: bool = False,
        as_of: Day | None = None,
        known_at: Knowledge = None,
        method: str = "mark_to_market",
        format: str | None = None,
        output: File | None = None,
        from_day: Day | None = None,
        firm: str | None = None,
    ) -> bytes | Table:
        """A client's statement: text, html, xlsx, json or csv. The other method is trade_for_trade.

        It is also written to `output`, whose suffix gives the format unless `format` does. With `all`,
        `output` is a folder, a zip or one file to print, and the result lists each account's file.
        """
        from steelclear.statements.drawing import Wanted, draw_up, draw_up_all
        from steelclear.statements.rendering import FORMATS

        _require_whose(account, all)
        with self._book(known_at) as book:
            wanted = Wanted.of(book, optional_day(as_of), optional_day(from_day), method, firm)
            if account is None:
                return _issue_all(draw_up_all(book, wanted), FORMATS, format, _path_of(output))
            return _issue(draw_up(book, account, wanted), FORMATS, format, _path_of(output))

    def call_notice(
        self,
        account: str | None = None,
        *,
        all: bool = False,
        as_of: Day | None = None,
        known_at: Knowledge = None,
        format: str | None = None,
        output: File | None = None,
        firm: str | None = None,
    ) -> bytes | Table:
        """The notice of a margin call that stands at a day's close: text or html, as `statement` gives."""
        from steelclear.ledger.firm import firm_of
        from steelclear.ledger.showing import settled_day
        from steelclear.statements.call_notice import call_notices
        from steelclear.statements.rendering import PRINTABLE

        _require_whose(account, all)
        with self._book(known_at) as book:
            notices = call_notices(book, settled_day(book, optional_day(as_of)), firm_of(book, firm), account)
            if account is None:
                return _issue_all(notices, PRINTABLE, format, _path_of(output))
            return _issue(next(notices), PRINTABLE, format, _path_of(output))


def _require_whose(account: str | None, everyone: bool) -> None:
    if (account is None) != everyone:
        raise Refused(say("name one account, or give --all"))


def _path_of(output: File | None) -> Path | None:
    from steelclear.store.location import is_sqlite_file

    path = None if output is None else Path(output)
    if path and is_sqlite_file(path):
        raise Refused(say("{path} is a database; --output would destroy it", path=path))
    return path


def _issue(paper: Paper, formats: Sequence[str], format: str | None, path: Path | None) -> bytes:
    from steelclear.formats.output.saving import deliver
    from steelclear.statements.rendering import render

    format = _format_of(formats, format, path)
    content = render(paper, format)
    if path:
        deliver(content, format, path)
    return content


def _issue_all(
    papers: Iterable[Paper], formats: Sequence[str], format: str | None, path: Path | None
) -> Table:
    from steelclear.formats.output.saving import write_atomically
    from steelclear.statements.files import as_files, fill_folder, zipped
    from steelclear.statements.rendering import PRINTABLE, render_together

    if path is None:
        raise Refused(say("--all needs --output: a folder, a .zip, or one .html or .txt file to print"))
    # What follows the last dot of a folder such as 2025.08.29 is no suffix.
    is_folder = path.is_dir() or not path.suffix[1:].isalpha()
    if not is_folder and path.suffix.lower() != ".zip":
        format, listed = _format_of(PRINTABLE, format, path), list(papers)
        if not listed:
            raise Refused(say("there is nothing to print, so {path} was not written", path=path))
        write_atomically(path, render_together(listed, format))
        return Table(("account", "file"), ((paper.account, path.name) for paper in listed))
    files = list(as_files(papers, [_format_of(formats, format, None)]))
    written = Table(("account", "file"), ((file.account, file.name) for file in files))
    if is_folder:
        written.notes += fill_folder(path, files)
    else:
        write_atomically(path, zipped(files))
    return written


def _format_of(formats: Sequence[str], given: str | None, path: Path | None) -> str:
    from steelclear.statements.drawing import require_one_of

    if given is not None:
        require_one_of(given, formats)
        return given
    suffix = path.suffix if path else ""
    if (format := (_SUFFIXES | _OTHER_SUFFIXES).get(suffix.lower(), "")) in formats:
        return format
    raise Refused(
        say(
            "this cannot be written as {suffix}; the formats are {formats}. "
            "Name the file for one of them, or give --format",
            suffix=suffix,
            formats=joined(", ", (f"{name} ({each})" for each, name in _SUFFIXES.items() if name in formats)),
        )
    )
