"""The public names of the installed steelclear, one to a line. Run it to list those of a release."""

import inspect
from argparse import _SubParsersAction
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import steelclear
from steelclear.cli.main import build_parser
from steelclear.projections.catalogue import VIEWS
from steelclear.store.database import Database
from steelclear.web.app import create_app


def public_names():
    with TemporaryDirectory() as folder, steelclear.Ledger(db := Path(folder, "names.db")) as ledger:
        ledger.init()
        with closing(Database(db)) as database:
            routes = list(_routes(create_app(database).routes))
        return {*_python(), *_command_line(build_parser(), "steelclear"), *_columns(ledger), *routes}


def _python():
    yield from (f"name {name}" for name in steelclear.__all__)
    for kind in (steelclear.Ledger, steelclear.Table):
        for name, method in inspect.getmembers(kind, inspect.isfunction):
            if name == "__init__" or not name.startswith("_"):
                yield from _arguments(f"{kind.__name__}.{name}", method)


def _arguments(method, function):
    yield f"method {method}"
    for place, each in enumerate(list(inspect.signature(function).parameters.values())[1:], 1):
        if each.kind is each.VAR_POSITIONAL:
            yield f"argument {method} {place} *"
            continue
        yield f"argument {method} {each.name}"
        if each.kind is not each.KEYWORD_ONLY:
            yield f"argument {method} {place} {each.name}"
        if each.default is each.empty:
            yield f"required {method} {each.name}"


def _command_line(parser, command):
    yield f"command {command}"
    for action in parser._actions:
        if isinstance(action, _SubParsersAction):
            for name, inner in action.choices.items():
                yield from _command_line(inner, f"{command}.{name}")
            continue
        for flag in action.option_strings or [action.dest]:
            yield f"flag {command} {flag}"
            yield from (f"choice {command} {flag} {choice}" for choice in action.choices or ())
            if action.required and action.nargs not in ("?", "*"):
                yield f"required {command} {flag}"


def _columns(ledger):
    for view in VIEWS:
        yield from (
            f"column {view} {place} {name}" for place, name in enumerate(ledger.show(view).columns, 1)
        )


def _routes(routes, prefix=""):
    for route in routes:
        if inner := getattr(route, "original_router", None):
            yield from _routes(inner.routes, prefix + route.include_context.prefix)
        for method in getattr(route, "methods", None) or ():
            yield f"route {method} {prefix}{route.path}"


if __name__ == "__main__":
    print(*sorted(public_names()), sep="\n")
