"""Checking a table from a user's file against a Struct, with messages for people."""

from collections.abc import Mapping
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from gnssd.errors import UsageError, suggest

_Struct = TypeVar("_Struct", bound=msgspec.Struct)


def checked(table: Mapping[str, Any], shape: type[_Struct], place: str) -> _Struct:
    """`table` as a `shape`. A wrong key or value is refused with `place` and the right spelling."""
    fields = {field.name: field for field in msgspec.structs.fields(shape)}
    for key, value in table.items():
        if key not in fields:
            raise UsageError(f"{place}: unknown key '{key}'; {suggest(key, fields)}")
        try:
            msgspec.convert(value, fields[key].type)
        except msgspec.ValidationError:
            advice = _advice(inspect.type_info(fields[key].type), value)
            raise UsageError(f"{place}: {key} cannot be {value!r}; {advice}") from None
    for key, field in fields.items():
        if field.required and key not in table:
            raise UsageError(f"{place}: the key '{key}' is missing")
    return msgspec.convert(table, shape)


def _advice(kind: inspect.Type, value: object) -> str:
    if isinstance(kind, inspect.LiteralType):
        return suggest(str(value), map(str, kind.values))
    if (
        isinstance(kind, inspect.CollectionType)
        and isinstance(kind.item_type, inspect.LiteralType)
        and isinstance(value, list)
    ):
        wrong = next(item for item in value if item not in kind.item_type.values)
        return _advice(kind.item_type, wrong)
    return f"it must be {_describe(kind)}"


def _describe(kind: inspect.Type) -> str:
    match kind:
        case inspect.UnionType(types=types):
            return " or ".join(_describe(t) for t in types if not isinstance(t, inspect.NoneType))
        case inspect.LiteralType(values=values):
            return " or ".join(f"'{value}'" for value in values)
        case inspect.BoolType():
            return "true or false"
        case inspect.IntType() | inspect.FloatType():
            bounds = ("from", kind.ge), ("above", kind.gt), ("to", kind.le), ("below", kind.lt)
            noun = "a whole number" if isinstance(kind, inspect.IntType) else "a number"
            return " ".join([noun, *(f"{word} {at}" for word, at in bounds if at is not None)])
        case inspect.StrType():
            return "text in quotes"
        case inspect.TupleType(item_types=items):
            return f"a list of {len(items)}, each {_describe(items[0])}"
        case inspect.CollectionType(item_type=item):
            return f"a list, each item {_describe(item)}"
    return "a table"
