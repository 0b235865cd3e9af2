"""A page's tables and statements as files."""

import codecs

from fastapi import Response

from steelclear.errors import NotFound
from steelclear.formats.output.rendering import render
from steelclear.formats.output.wording import worded_rows, worded_table
from steelclear.messages import ENGLISH, say
from steelclear.web.page import Page
from steelclear.web.visit import Visit

_MEDIA = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
    "txt": "text/plain",
    "json": "application/json",
    "zip": "application/zip",
}


def download(visit: Visit, page: Page) -> Response:
    name, _, suffix = visit.download.partition(".")
    panel = next((each for each in page.panels if each.name == name), None)
    if panel is None or suffix not in ("csv", "xlsx"):
        raise NotFound(say("this page has no download {file!r}", file=visit.download))
    table = panel.load(panel.query(visit))
    if suffix == "xlsx":
        content = render(worded_table(table, visit.language), "xlsx")
    else:
        # Only a language named in the address counts, so that a script's file does not depend on the browser.
        table = worded_rows(table, visit.address.given.get("lang", ENGLISH))
        # Without the mark, a spreadsheet reads Chinese text in the local code page.
        content = codecs.BOM_UTF8 + render(table, "csv")
    return attachment(visit, visit.download, content)


def attachment(visit: Visit, file: str, content: bytes) -> Response:
    """The file is named for its subject and both clocks."""
    name, _, suffix = file.partition(".")
    named = (visit.address.given.get(key, "") for key in ("account", "contract", "subject"))
    plain = [text for text in named if text.isascii() and text.isalnum()]
    stem = "-".join([name, *plain, str(visit.as_of or "unsettled"), f"batch{visit.book.batch}"])
    return named_file(f"{stem}.{suffix}", content)


def named_file(name: str, content: bytes) -> Response:
    """The name goes into a header, so it must hold no user's text."""
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, headers=headers, media_type=_MEDIA[name.rpartition(".")[2]])
