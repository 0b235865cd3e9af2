"""The page that a report of form 2 opens with."""

from collections.abc import Iterator, Sequence

from steelclear.audit.inquiry.answers import Answer, answers, days_settled, rows_of
from steelclear.audit.inquiry.chart import charts
from steelclear.audit.inquiry.contents import Contents
from steelclear.audit.inquiry.report import as_text, fact, in_both
from steelclear.audit.inquiry.tables import Section
from steelclear.audit.inquiry.wording import Pair, pair

_STYLE = """<style>
.first{break-after:page;margin-bottom:32px}.first dl{margin-bottom:12px}.first table{width:100%}
.first td{white-space:normal;overflow-wrap:anywhere}.first p{margin:0 0 3px}.first a{text-decoration:none}
.first td span{display:block;font-size:11px;color:#566274}.first th{width:11em;vertical-align:top}
.first thead th{width:auto}.first td:last-child{width:26%}.reserved{color:#8a4b00}
.charts{display:grid;grid-template-columns:repeat(auto-fit,minmax(300px,1fr));gap:12px 32px;margin-top:14px}
figure{margin:0;max-width:660px;break-inside:avoid}figcaption span{color:#566274}
svg text{font-size:13px;fill:#1c2430;paint-order:stroke;stroke:#fff;stroke-width:3px}
@media(max-width:600px){.first thead{display:none}
.first tr,.first th,.first td{display:block;width:auto!important}}
@media print{h1{font-size:16px;margin-bottom:4px;padding-bottom:2px}.first{font-size:9px}
.first dl{margin:0;gap:0 24px}.first td span,.first th span{display:inline;font-size:8px}.first p{margin:0}
figure{max-width:380px}.charts{margin-top:4px}}
</style>"""
_MOST_NAMES = 8


def answers_page(contents: Contents, sections: Sequence[Section]) -> Iterator[str]:
    scope = contents.scope
    # An empty table has no heading to lead to.
    anchors = {each.name: f"#t{number}" for number, each in enumerate(sections, 1) if each.rows}
    holders = {row["holder"]: None for row in rows_of(sections, "Accounts")}
    facts = (
        (pair("Holder"), _listed(list(holders) or scope.accounts)),
        (pair("Contract"), _listed(scope.contracts) or " ".join(pair("all"))),
        (pair("Period"), f"{scope.from_day} – {scope.to_day}"),
        (pair("Days settled"), _settled(sections)),
    )
    yield f'{_STYLE}<section class="first"><dl>'
    yield from (fact(name, value) for name, value in facts)
    headings = pair("Question"), pair("Answer"), pair("What verify recomputes")
    cells = "".join(f"<th>{in_both(*each)}</th>" for each in headings)
    yield f"</dl><table><thead><tr>{cells}</tr></thead><tbody>"
    yield from (_row(each, anchors.get(each.table or "")) for each in answers(contents, sections))
    yield '</tbody></table><div class="charts">'
    for title, picture in charts(rows_of(sections, "Position and limit"), days_settled(sections)):
        caption = _line(title, anchors["Position and limit"])
        yield f"<figure><figcaption>{caption}</figcaption>{picture}</figure>"
    yield "</div></section>"


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMES]) + (f" … ({len(names):,})" if len(names) > _MOST_NAMES else "")


def _settled(sections: Sequence[Section]) -> str:
    days = days_settled(sections)
    return f"{len(days):,} ({days[0]} – {days[-1]})" if days else "0"


def _row(answer: Answer, anchor: str | None) -> str:
    lines = "".join(f"<p>{_line(each, anchor)}</p>" for each in answer.lines)
    marks = "".join(f'<p class="reserved">{_line(each)}</p>' for each in answer.reservations)
    marks = marks or f"<p>{_line(pair('Recomputed from the events in this pack.'))}</p>"
    return f"<tr><th>{in_both(*answer.question)}</th><td>{lines}</td><td>{marks}</td></tr>"


def _line(words: Pair, anchor: str | None = None) -> str:
    text = in_both(*map(as_text, words))
    return f'<a href="{anchor}">{text}</a>' if anchor else text
