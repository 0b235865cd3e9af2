"""Short cuts past pydantic's usual road. What is read from the log is still checked."""

from itertools import repeat
from typing import Any, get_args

from pydantic import GetCoreSchemaHandler, GetPydanticSchema
from pydantic_core import CoreSchema, core_schema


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


def _as_made(field: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
    checked = handler(field)
    made = core_schema.union_schema([core_schema.is_instance_schema(field), checked], mode="left_to_right")
    return core_schema.json_or_python_schema(checked, made, serialization=checked)


# For a named tuple that the rules have just made. Making each again took a fifth of settling a contract.
AS_MADE = GetPydanticSchema(_as_made)
