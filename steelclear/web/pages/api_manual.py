"""The API's manual, drawn from its OpenAPI schema."""

from collections.abc import Callable, Mapping
from typing import Any

from steelclear.messages import say, say_marked
from steelclear.projections.catalogue import VIEWS
from steelclear.table import Table
from steelclear.web.api import PREFIX
from steelclear.web.forms import Link
from steelclear.web.page import Page
from steelclear.web.panels import LONG, Panel, held
from steelclear.web.visit import Visit
from steelclear.web.wording import label


def manual(schema: Callable[[], dict[str, Any]], visit: Visit) -> Page:
    paths = schema()["paths"].items()
    operations = {f"{verb.upper()} {path}": each for path, methods in paths for verb, each in methods.items()}
    rows = operations[f"GET {PREFIX}/views/{{view}}"]

    def panel(name: str, title: str, column: str, described: Mapping[str, str]) -> Panel:
        table = Table((column, "meaning"), described.items())
        return Panel(name, title, held(table), rows=LONG, sortable=False)

    routes = {route: say_marked(each["summary"]) for route, each in operations.items()}
    parameters = _described({each["name"]: each for each in rows["parameters"]})
    headers, statuses = _described(rows["responses"]["200"]["headers"]), _described(rows["responses"])
    return Page(
        say("JSON API"),
        say("The rows that the command line prints, for scripts"),
        actions=[
            Link(say("OpenAPI schema"), f"{PREFIX}/openapi.json"),
            Link(say("Try it"), visit.address.to(f"{PREFIX}/views/margin", lang=None, limit=5)),
        ],
        panels=[
            panel("routes", say("Routes"), "route", routes),
            panel("parameters", say("Parameters of a view"), "parameter", parameters),
            panel("headers", say("Headers of the answer"), "header", headers),
            panel("statuses", say("Statuses"), "http_status", statuses),
            panel("views", say("Views"), "view_name", {name: label(name, "view") for name in VIEWS}),
        ],
    )


def _described(parts: Mapping[str, Any]) -> dict[str, str]:
    return {name: say_marked(part["description"]) for name, part in parts.items()}
