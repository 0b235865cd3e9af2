"""Tells the forms of workbook apart by content. Each form's reader is imported only when it is met."""

import re

from steelclear.formats.tables import archives
from steelclear.formats.tables.sheets import Sheet, guarded

MARKS = (archives.MARK, b"\xd0\xcf\x11\xe0")
_MARKUP = re.compile(
    r"<(!|\?xml|\?mso|(\w+:)?workbook|html|head|body|table|meta|script|style|link|div|h[1-6]|title"
    r"|(p|br|span|font|center|form|b)[\s/>])",
    re.IGNORECASE,
)
_SPREADSHEET_ML = re.compile(r"<(\w+:)?Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet")


def sheets_of(content: bytes) -> list[Sheet]:
    with guarded():
        if content.startswith(archives.MARK):
            from steelclear.formats.tables.xlsx import xlsx_sheets

            return xlsx_sheets(archives.opened(content))
        from steelclear.formats.tables.xls import xls_sheets

        return xls_sheets(content)


def is_markup(head: str) -> bool:
    return bool(_MARKUP.match(head))


def is_spreadsheet_ml(head: str) -> bool:
    return bool(_SPREADSHEET_ML.search(head))


def sheets_of_markup(text: str) -> list[Sheet]:
    with guarded():
        if is_spreadsheet_ml(text):
            from steelclear.formats.tables.spreadsheet_ml import spreadsheet_ml_sheets

            return spreadsheet_ml_sheets(text.lstrip())
        from steelclear.formats.tables.web_pages import web_page_sheets

        return web_page_sheets(text)
