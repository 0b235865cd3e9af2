"""The workbooks that a clerk fills in."""

from fastapi import Response

from steelclear.formats.layouts.catalogue import TYPED_KINDS
from steelclear.formats.templates.workbook import template_of
from steelclear.messages import say
from steelclear.web.cells import Cell
from steelclear.web.downloads import named_file
from steelclear.web.page import Fact, Page
from steelclear.web.visit import Visit
from steelclear.web.wording import label

_DAILY = ("cash", "trades", "prices", "accounts", "positions", "terms", "notices", "calendar")


def templates(visit: Visit) -> Page | Response:
    if visit.download:
        kind = visit.download.removesuffix(".xlsx")
        return named_file(f"{kind}.xlsx", template_of(kind))

    def offer(kind: str) -> Fact:
        return Fact(label(kind), Cell(f"↓ {kind}.xlsx", link=visit.address.changed(download=f"{kind}.xlsx")))

    return Page(
        say("Templates"),
        say("Fill in a workbook's first sheet, then import it. Its second sheet has an example."),
        sums=[list(map(offer, _DAILY)), [offer(kind) for kind in TYPED_KINDS if kind not in _DAILY]],
    )
