"""The statement as one page that needs no other file, for the screen and for print."""

from functools import cache
from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template

from steelclear.formats.output.text import shown
from steelclear.statements.document import Document, figure


@cache
def _template() -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["shown"] = shown
    return environment.from_string((files(__package__) / "statement.html").read_text(encoding="utf-8"))


def as_html(document: Document) -> str:
    return _template().render(document=document, figure=figure)
