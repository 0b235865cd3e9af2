"""Sound files to start from. They are made up, but for those that `real` reads in place."""

import io
import json
from pathlib import Path
from zipfile import ZipFile

from xlrd.compdoc import CompDoc

from steelclear.audit.inquiry import contents as form
from steelclear.formats.layouts.catalogue import TYPED_KINDS
from steelclear.formats.templates.columns import in_order
from steelclear.formats.templates.examples import example_rows
from tests.audit.stories import MON, TUE
from tests.formats.made_up import CTP, CTP_BY_TRADE, in_english, monitoring, xls, xlsx
from tests.fuzz.cases import Case

_TRADES = [
    ["交易日", "成交编号", "账户", "合约", "买卖", "开平", "成交价", "手数"],
    ["2025-03-03", "1", "A", "rb2510", "买", "开", 3500, 2],
    ["2025-03-03", "2", "B", "ss2510", "卖", "开", 13005, 1],
]
_CASH = [
    ["出入金"],
    ["单位：万元"],
    ["trading_day", "account", "amount"],
    ["2025/3/3", "A", 1.5],
    ["2025/3/4", "B", -0.25],
    ["合计", "", 1.25],
]
_QUOTE = {"PRODUCTID": "rb_f", "DELIVERYMONTH": "2510", "SETTLEMENTPRICE": 3500, "OPENINTEREST": 9}
_RATES = {
    "INSTRUMENTID": "rb2510",
    "SETTLEMENTPRICE": 3500,
    "SPECLONGMARGINRATIO": 0.07,
    "TRADEFEERATIO": 0.1,
}
_PAGE = """<html xmlns:x="urn:schemas-microsoft-com:office:excel"><head><style>.gone {{display:none}}
td.n {{mso-number-format:"0\\.00"}}</style></head><body><p class="gone">made up</p>{}</body></html>"""
_SPREADSHEET_ML = """<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Styles><Style ss:ID="n">
<NumberFormat ss:Format="#,##0.00;[Red]-0.00"/></Style></Styles><Worksheet ss:Name="one"><Table>
<Column ss:Index="1" ss:Span="2" ss:Width="60" ss:Hidden="0"/>{}</Table></Worksheet></Workbook>"""


def _delimited(rows, delimiter=",", cell=str):
    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)


def _marked_up(rows, row, text, number):
    cells = (((text if isinstance(each, str) else number).format(each) for each in its) for its in rows)
    return "\n".join(row.format("".join(its)) for its in cells)


def _web_page(*tables):
    tags = "<tr>{}</tr>", '<td colspan="1">{}</td>', '<td class="n" rowspan="1" x:num="{0}">{0}</td>'
    page = _PAGE.format("".join(f"<table>{_marked_up(rows, *tags)}</table>" for rows in tables))
    return Case.of("plain", page)


def _spreadsheet_ml(rows):
    text = '<Cell ss:MergeAcross="0"><Data ss:Type="String">{}</Data></Cell>'
    number = '<Cell ss:StyleID="n" ss:MergeDown="0"><Data ss:Type="Number">{}</Data></Cell>'
    cells = _marked_up(rows, '<Row ss:Span="0">{}</Row>', text, number)
    return Case.of("plain", _SPREADSHEET_ML.format(cells))


def _cells(sheets):
    def cell(value):
        return value if isinstance(value, str) else f"#{value}"

    return Case("xls cells", {name: _delimited(rows, "\t", cell).encode() for name, rows in sheets.items()})


def _records(content):
    return Case.of("xls records", CompDoc(content, logfile=io.StringIO()).get_named_stream("Workbook"))


def _members(content):
    with ZipFile(io.BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if not name.startswith(("docProps", "xl/theme"))]
        return Case("zip", {name: archive.read(name) for name in names})


def statements():
    yield from (Case.of("plain", text) for text in (CTP, CTP_BY_TRADE, in_english(CTP)))
    yield Case.of("gbk", CTP + CTP_BY_TRADE.replace("8001", "8002"))
    yield from (_cells(monitoring(by_trade)) for by_trade in (False, True))
    yield _records(xls(monitoring()))
    yield _web_page(*monitoring().values())


def tables():
    for rows in (_TRADES, _CASH):
        yield from (Case.of("gbk", _delimited(rows)), Case.of("utf-16", _delimited(rows, "\t")))
        yield from (_web_page(rows), _spreadsheet_ml(rows), _records(xls({"one": rows})))
    workbook = xlsx({"trades": _TRADES, "cash": _CASH})
    folder = Case("zip", {"a/trades.csv": _delimited(_TRADES).encode(), "b.csv": _delimited(_CASH).encode()})
    yield from (_members(workbook), folder, _cells({"trades": _TRADES, "cash": _CASH}))
    yield from (Case.of("plain", each) for each in (workbook, folder.wrapped(), xls({"one": _TRADES})))
    for name, record in (("o_curinstrument", _QUOTE), ("o_cursor", _RATES)):
        yield Case.of("plain", json.dumps({name: [record], "report_date": "20250303"}))


def examples():
    """The example rows of each kind of table that has a template."""
    for kind in TYPED_KINDS.values():
        rows = [[column.name for column in in_order(kind)], *example_rows(kind)]
        yield Case.of("plain", _delimited(rows, cell=lambda cell: "" if cell is None else str(cell)))


def packs(traded, delivered, folder):
    key, path = folder / "key", folder / "pack.zip"
    traded.ledger.keygen(key, passphrase="")
    traded.ledger.inquiry("EAST1", from_day=MON, to_day=TUE, output=path, key=key)
    yield Case.of("plain", signed := path.read_bytes())
    yield _members(signed)
    delivered.ledger.inquiry("MILL", from_day="2025-03-12", to_day="2025-03-20", output=path)
    kept = sorted((Path(__file__).parents[1] / "audit").glob("form*.zip"))
    for content in (signed, *(each.read_bytes() for each in (path, *kept))):
        files = _members(content).parts | {form.REPORT: b"", form.WORKBOOK: b""}
        yield Case("sealed pack", {name: files[name] for name in form.FILES})


def exports(traded, delivered, folder):
    for number, desk in enumerate((delivered, traded)):
        desk.ledger.export(path := folder / f"{number}.jsonl")
        yield Case.of("sealed export", path.read_bytes())
    packed = Case.of("gzip", path.read_bytes())
    yield from (packed, Case.of("plain", packed.wrapped()))


def made_up(name, traded, delivered, folder):
    """`traded` and `delivered` are desks with the two stories of tests/audit/stories.py."""
    if name in ("statements", "tables"):
        return [*statements()] if name == "statements" else [*tables(), *examples()]
    return list({"packs": packs, "exports": exports}[name](traded, delivered, folder))


def real(name, shared):
    patterns = {"statements": ["statements/*"], "tables": ["trades/*", "exchange/*"]}.get(name, [])
    for path in sorted(path for pattern in patterns for path in shared.glob(pattern)):
        yield _records(path.read_bytes()) if path.suffix == ".xls" else Case.of("plain", path.read_bytes())
