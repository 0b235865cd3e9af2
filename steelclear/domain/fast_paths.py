"""Short cuts past pydantic for the commonest events. What is read from the log is always checked."""

from itertools import repeat
from typing import Any, TypeVar, cast, get_args

from pydantic import BaseModel, GetCoreSchemaHandler, GetPydanticSchema
from pydantic_core import CoreSchema, core_schema

E = TypeVar("E", bound=BaseModel)


def unchecked(kind: type[E]) -> type[E]:
    """A constructor for our own typed code. `model_construct` is slower than validating."""
    defaults = {name: field.default for name, field in kind.model_fields.items()}
    put = object.__setattr__

    def make(**fields: Any) -> E:
        made = object.__new__(kind)
        put(made, "__dict__", defaults | fields)
        put(made, "__pydantic_fields_set__", set(fields))
        put(made, "__pydantic_extra__", None)
        put(made, "__pydantic_private__", None)
        return made

    return cast(type[E], make)


def _in_bulk(field: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
    kind = get_args(field)[0]
    row = core_schema.tuple_schema([handler.generate_schema(each) for each in kind.__annotations__.values()])
    rows = core_schema.tuple_schema([row], variadic_item_index=0)
    named = core_schema.no_info_after_validator_function(
        lambda plain: tuple(map(tuple.__new__, repeat(kind), plain)), rows
    )
    return core_schema.json_or_python_schema(named, core_schema.is_instance_schema(tuple))


# For a `tuple[Row, ...]`, of whose rows there are millions. Reading makes no Python call for each.
IN_BULK = GetPydanticSchema(_in_bulk)
