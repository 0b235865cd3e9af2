"""Pages as HTML."""

from functools import cache, partial
from pathlib import Path
from typing import Any

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from steelclear.formats.output.text import printable
from steelclear.messages import say, worded
from steelclear.web import charts
from steelclear.web.address import Address, local_path
from steelclear.web.wording import LANGUAGES, chosen_language, split_at_commands


@cache
def _templates(language: str) -> Environment:
    """Whatever a template writes is worded first, and then escaped."""
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        finalize=partial(worded, language=language),
        undefined=StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(say=say, language=language, languages=LANGUAGES, geometry=charts)
    templates.filters.update(
        printable=lambda text: printable(worded(text, language)),
        split_at_commands=partial(split_at_commands, language=language),
    )
    return templates


def language_asked(request: Request) -> str:
    return chosen_language(request.query_params.get("lang"), request.headers.get("accept-language", ""))


def html(request: Request, template: str, status: int = 200, **context: Any) -> Response:
    shared = {
        "address": Address(local_path(request.url.path), request.query_params),
        "visit": None,
        "section": "",
        "live": False,
        "caller": request.state.caller,
        "has_token": request.app.state.access.needs_token,
    }
    return HTMLResponse(
        _templates(language_asked(request)).get_template(template).render(shared | context), status
    )
