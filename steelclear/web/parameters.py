"""A parameter that takes one value is refused when given two, where the framework would keep the last."""

from collections.abc import Container

from fastapi import Request

from steelclear.errors import Refused
from steelclear.formats.values import quoted
from steelclear.messages import say


def require_one_value_each(request: Request, repeatable: Container[str] = ()) -> None:
    seen: dict[str, str] = {}
    for name, value in request.query_params.multi_items():
        if name not in repeatable and seen.setdefault(name, value) != value:
            raise Refused(say("{option} takes one value, and was given two", option=quoted(name)))
