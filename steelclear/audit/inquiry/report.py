"""The report: one file with no script, no link out and no file beside it."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from html import escape

from steelclear.audit.inquiry.contents import Contents
from steelclear.audit.inquiry.tables import Section, moment
from steelclear.audit.inquiry.wording import Pair, heading
from steelclear.formats.output.text import printable
from steelclear.table import Value

_HEAD = """<!DOCTYPE html>
<html lang="zh-CN"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>账户调查报告 Account inquiry</title>
<style>
body{font:14px/1.5 system-ui,"PingFang SC","Microsoft YaHei","Noto Sans CJK SC",sans-serif;color:#1c2430;
background:#fff;max-width:1360px;margin:0 auto;padding:24px}
h1{font-size:26px;margin:0 0 16px;padding-bottom:10px;border-bottom:3px solid #1f3a5f}
h2{font-size:18px;margin:32px 0 8px;break-after:avoid}
h1 span,h2 span,th span,dt span{color:#566274;font-weight:400}
dl{display:grid;grid-template-columns:max-content 1fr;gap:4px 24px;margin:0}
dt{font-weight:600}dd{margin:0;overflow-wrap:anywhere}
.pair{display:grid;grid-template-columns:repeat(auto-fit,minmax(300px,1fr));gap:0 32px;background:#f3f6fa;
margin:16px 0;padding:4px 16px}
nav{columns:260px}nav p{margin:2px 0;color:#566274}a{color:#1f4f8f}
.wide{overflow-x:auto}
table{border-collapse:collapse;font-size:13px;font-variant-numeric:tabular-nums}
th,td{padding:4px 7px;border-bottom:1px solid #d5dbe4;text-align:left;vertical-align:top}
td{white-space:nowrap}th{background:#e9eef5;vertical-align:bottom}th span{display:block;font-size:11px}
.n{text-align:right}.t{white-space:normal;min-width:200px;overflow-wrap:anywhere}
tr{break-inside:avoid}code{font-size:13px}
@media print{@page{size:A4 landscape;margin:10mm}body{padding:0}table{font-size:9px}
th span{font-size:8px}th,td{padding:2px 4px}.wide{overflow:visible}}
</style></head><body>
<h1>账户调查报告 <span lang="en">Account inquiry</span></h1>"""

_PROOF = """<div class="pair"><div>
<p>各表均由本证据包中的事件生成，每行注明事件序号。每个事件附有默克尔证明，可追溯至上方封签。\
金额单位为元。运行 <code>steelclear verify PACK.zip --seal 封签</code> 即可核验，无需数据库。</p>
<p>封签须通过其他途径取得，否则只能证明本证据包自身一致。证明不能表明账簿中没有其他相关事件，\
也不能表明所录入的数据属实。可能涉及其他客户的事件和批次说明不予披露，并已注明。</p>
</div><div lang="en">
<p>Every table is made from the events in this pack, and each row gives its event. Each event has a Merkle
proof that leads to the seal above. Amounts are in yuan. <code>steelclear verify PACK.zip --seal SEAL</code>
checks all of it, with no database.</p>
<p>Take the seal from an independent record: without one, the pack proves only that it agrees with itself.
Proofs cannot show that the ledger holds no further events, or that what it was told was true. Events and
batch descriptions that could name another client are withheld, and are marked so.</p>
</div></div>"""

_WRAPS_FROM = 32


def report(contents: Contents, sections: Sequence[Section], first_page: Sequence[str]) -> bytes:
    scope = contents.scope
    facts = (
        ("账户", "Accounts", ", ".join(scope.accounts)),
        ("期间", "Period", f"{scope.from_day} – {scope.to_day}"),
        ("截至批次", "As known at batch", f"{scope.batch} ({moment(contents.links[-1].recorded_at)})"),
        ("封签", "Seal", scope.seal),
        ("已证明的事件", "Events proved", f"{len(contents.proved):,}"),
        ("不予披露的事件", "Events withheld", f"{len(contents.withheld):,}"),
    )
    lines = [_HEAD, *first_page, "<dl>"]
    lines += (fact(Pair(chinese, english), value) for chinese, english, value in facts)
    lines += "</dl>", _PROOF, "<nav>"
    lines += (_entry(number, section) for number, section in enumerate(sections, 1))
    lines.append("</nav>")
    for number, section in enumerate(sections, 1):
        if section.rows:
            lines += _table(number, section)
    lines.append("</body></html>\n")
    return "\n".join(lines).encode()


def fact(name: Pair, value: str) -> str:
    return f"<dt>{in_both(*name)}</dt><dd>{as_text(value)}</dd>"


def in_both(chinese: str, english: str) -> str:
    return f'{chinese} <span lang="en">{english}</span>'


def as_text(text: str) -> str:
    return escape(printable(text))


def _entry(number: int, section: Section) -> str:
    name = in_both(section.name_zh, section.name)
    if not section.rows:
        return f"<p>{number}. {name}: 无 none</p>"
    return f'<p>{number}. <a href="#t{number}">{name}</a>: {len(section.rows):,}</p>'


def _table(number: int, section: Section) -> Iterator[str]:
    yield f'<h2 id="t{number}">{number}. {in_both(section.name_zh, section.name)}</h2>'
    yield '<div class="wide"><table><thead><tr>'
    for index, column in enumerate(section.columns):
        numeric = any(isinstance(row[index], int | Decimal) for row in section.rows)
        opening = '<th class="n">' if numeric else "<th>"
        yield f"{opening}{in_both(heading(column), column.replace('_', ' '))}</th>"
    yield "</tr></thead><tbody>"
    yield from (f"<tr>{''.join(map(_cell, row))}</tr>" for row in section.rows)
    yield "</tbody></table></div>"


def _cell(value: Value) -> str:
    if isinstance(value, Decimal):
        return f'<td class="n">{value:{",f" if value.as_tuple().exponent == -2 else "f"}}</td>'
    if isinstance(value, int):
        return f'<td class="n">{value}</td>'
    text = "" if value is None else str(value)
    return f'<td class="t">{as_text(text)}</td>' if len(text) >= _WRAPS_FROM else f"<td>{as_text(text)}</td>"
