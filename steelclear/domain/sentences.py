"""Sentences that are kept in events, each as a code and typed parameters.

A parameter's name says what it holds, and so how it is shown. Free text may only be under a name
that the seal salts, such as `site` or `name`.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from pydantic import GetPydanticSchema
from pydantic_core import core_schema

from steelclear.domain import money
from steelclear.messages import Message, joined, say, term
from steelclear.messages.citations import citation
from steelclear.messages.recorded import TEMPLATES

Parameter = int | str | date | Decimal | Sequence[int | str]

_WORDS = frozenset(
    (
        *("side", "purpose", "offset", "direction", "status", "ground"),
        *("holder_type", "paper", "standing", "action"),
    )
)
_SEPARATORS = {
    "clauses": "; ",
    "addends": " + ",
    "hours": " and ",
    "amounts_fen": "; ",
    "kinds": ", ",
    "checks": ", ",
}


class Recorded(Message):
    """It compares as its English, so it equals the plain string of format 1.

    The English is not stored, but made from the code on reading. So rewording it cannot make two
    equal sentences differ.
    """

    stored: dict[str, Any]  # as JSON holds it


def recorded(code: str, /, **parameters: Parameter) -> Recorded:
    template = TEMPLATES[code]
    values = {_placeholder(name): _shown(name, value) for name, value in parameters.items()}
    sentence = Recorded(template.format(**values), template, values, None)
    sentence.stored = {"code": code} | {name: _stored(value) for name, value in parameters.items()}
    return sentence


def clauses(parts: Iterable[str]) -> str:
    """Sentences in a row. A row among them is taken apart, so that adding to one never nests it deeper."""
    flat = [each for part in parts for each in clauses_of(part)]
    return flat[0] if len(flat) == 1 else recorded("clauses", clauses=flat)


def codes_in(sentence: str) -> list[str]:
    return [each.stored["code"] for each in clauses_of(sentence) if isinstance(each, Recorded)]


def clauses_of(sentence: str) -> list[str]:
    if isinstance(sentence, Recorded) and sentence.stored["code"] == "clauses":
        return [_read(each) for each in sentence.stored["clauses"]]
    return [sentence]


def from_stored(stored: Mapping[str, Any]) -> Recorded:
    try:
        parameters = {name: _read(value) for name, value in stored.items() if name != "code"}
        return recorded(stored["code"], **parameters)
    except (KeyError, TypeError, ArithmeticError):
        raise ValueError(
            say("{stored} is not a sentence that this steelclear knows", stored=stored)
        ) from None


def _read(stored: Any) -> Any:
    if isinstance(stored, list):
        return [_read(each) for each in stored]
    return from_stored(stored) if isinstance(stored, dict) else stored


def _stored(value: object) -> Any:
    if isinstance(value, Recorded):
        return value.stored
    if isinstance(value, list | tuple):
        return [_stored(each) for each in value]
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, Message):
        return str.__str__(value)
    return value.isoformat() if isinstance(value, date) else value


def _placeholder(name: str) -> str:
    return name.removesuffix("_fen").removesuffix("_kg")


def _shown(name: str, value: Any) -> object:
    if isinstance(value, list | tuple):
        return joined(_SEPARATORS[name], (_listed(name, each) for each in value))
    if name.endswith("_fen"):
        return money.price(value) if name.endswith("price_fen") else money.yuan(value)
    if name.endswith("_kg"):
        return money.tonnes(value)
    if name.endswith("rate"):
        return money.percent(Decimal(value))
    if name.endswith("kind"):
        return _kind_of_break(value)
    if name == "rule":
        return citation(value)
    if (word := name.removeprefix("ledger_").removeprefix("outside_")) in _WORDS:
        return term(value, word)
    return value if isinstance(value, str) else _stored(value)


def _listed(name: str, value: Any) -> str:
    if name == "amounts_fen":
        return f"{money.yuan(value):,f}"
    if name == "checks":
        return term(value, "check", value.replace("_", " "))
    return _kind_of_break(value) if name == "kinds" else str(value)


def _kind_of_break(kind: str) -> Message:
    return term(kind, "kind", kind.replace("_", " ").replace("pnl", "P&L"))


_TEXT = core_schema.str_schema()
_CODED = core_schema.no_info_after_validator_function(from_stored, core_schema.dict_schema(_TEXT))
_SCHEMA = core_schema.json_or_python_schema(
    core_schema.union_schema([_TEXT, _CODED], mode="left_to_right"),
    # A string schema would copy a sentence, and so lose its code.
    core_schema.union_schema([core_schema.is_instance_schema(str), _CODED], mode="left_to_right"),
    serialization=core_schema.plain_serializer_function_ser_schema(_stored),
)

# A field that holds a coded sentence, or plain text: an article, a person's own words, or format 1's English.
Sentence = Annotated[str, GetPydanticSchema(lambda _field, _handler: _SCHEMA)]
