"""A pack's workbook.

It is written here, not by openpyxl, because a check needs the same bytes from every version: then a
hidden row or a changed number format is caught as surely as a changed number.
"""

import io
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from html import escape
from zipfile import ZIP_STORED, ZipFile, ZipInfo

from steelclear.audit.inquiry.tables import Section
from steelclear.audit.inquiry.wording import heading
from steelclear.errors import Refused
from steelclear.formats.output.text import printable
from steelclear.messages import say, with_english
from steelclear.table import Value

_SHEET_ROWS, _CELL_CHARACTERS, _EXACT_DIGITS, _WIDEST = 1_048_576, 32_767, 15, 70
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_SPREADSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_MONEY, _HEADING = 1, 2
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_STYLES = (
    f'<styleSheet {_MAIN}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills><borders count="1"><border/></borders>'
    '<cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="3"><xf xfId="0"/>'
    '<xf xfId="0" numFmtId="4" applyNumberFormat="1"/><xf xfId="0" fontId="1" applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


def zipped(files: Mapping[str, bytes], compression: int) -> bytes:
    """With no clock and no platform in it."""
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        for name, data in files.items():
            info = ZipInfo(name)
            info.create_system, info.external_attr = 3, 0o644 << 16
            archive.writestr(info, data, compression)
    return content.getvalue()


def workbook(sections: Sequence[Section]) -> bytes:
    sheets = {f"worksheets/sheet{number}.xml": each for number, each in enumerate(sections, 1)}
    kinds = {**dict.fromkeys(sheets, "worksheet"), "styles.xml": "styles"}
    overrides = "".join(
        f'<Override PartName="/xl/{part}" ContentType="{_SPREADSHEET}.{kind}+xml"/>'
        for part, kind in {"workbook.xml": "sheet.main", **kinds}.items()
    )
    listed = "".join(
        f'<sheet name="{each.name_zh} {each.name}" sheetId="{number}" r:id="rId{number}"/>'
        for number, each in enumerate(sections, 1)
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>',
        "_rels/.rels": _relations({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _relations(kinds),
        "xl/styles.xml": _STYLES,
        **{f"xl/{part}": _sheet(section) for part, section in sheets.items()},
    }
    prologue = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    # Not compressed: what zlib writes depends on its build.
    return zipped({name: (prologue + xml).encode() for name, xml in parts.items()}, ZIP_STORED)


def _relations(kinds: Mapping[str, str]) -> str:
    each = (
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for number, (target, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(each)}</Relationships>'


def _sheet(section: Section) -> str:
    if len(section.rows) >= _SHEET_ROWS:
        raise Refused(
            say(
                "the table {name} has more rows than a sheet holds: ask for fewer days or accounts",
                name=with_english(section.name_zh, section.name),
            )
        )
    rows = [tuple(f"{heading(column)} {column}" for column in section.columns), *section.rows]
    widths = (
        min(max(len(str(value).encode()) for value in column) + 3, _WIDEST)
        for column in zip(*rows, strict=True)
    )
    columns = "".join(
        f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
        for number, width in enumerate(widths, 1)
    )
    data = "".join(
        f'<row r="{number}">{"".join(_cell(number, *cell) for cell in enumerate(row))}</row>'
        for number, row in enumerate(rows, 1)
    )
    return (
        f'<worksheet {_MAIN}><dimension ref="A1:{_place(len(rows), len(section.columns) - 1)}"/>'
        '<sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f"<cols>{columns}</cols><sheetData>{data}</sheetData></worksheet>"
    )


def _place(row: int, column: int) -> str:
    return f"{chr(ord('A') + column)}{row}"


def _cell(row: int, column: int, value: Value) -> str:
    if value is None:
        return ""
    if isinstance(value, int | Decimal):
        _, digits, exponent = Decimal(value).as_tuple()
        value = f"{Decimal(value):f}"
        if len(digits) <= _EXACT_DIGITS:
            return f'<c r="{_place(row, column)}" s="{_MONEY if exponent == -2 else 0}"><v>{value}</v></c>'
    # An inline string is never taken for a formula, but a spreadsheet would read _x0041_ in it as A.
    text = printable(str(value))
    text = text if len(text) <= _CELL_CHARACTERS else text[: _CELL_CHARACTERS - 1] + "…"
    return (
        f'<c r="{_place(row, column)}" s="{_HEADING if row == 1 else 0}" t="inlineStr">'
        f'<is><t xml:space="preserve">{_ESCAPE.sub("_x005F_", escape(text, quote=False))}</t></is></c>'
    )
