"""Statements or call notices as one page that needs no other file, for the screen and for print."""

from collections.abc import Sequence
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from steelclear.formats.output.text import shown
from steelclear.statements.call_notice import CallNotice
from steelclear.statements.document import Document, bilingual, figure


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(shown=shown, bilingual=bilingual)
    environment.tests["call_notice"] = lambda paper: isinstance(paper, CallNotice)
    environment.globals["figure"] = figure
    return environment.get_template("papers.html")


def as_html(papers: Sequence[Document | CallNotice]) -> str:
    return _template().render(papers=papers)
