"""Write docs/records.schema.json from the types in gnssd/records.py."""

import json
from pathlib import Path
from typing import Any

import msgspec

from gnssd import records

FILE = Path(__file__).resolve().parent.parent / "docs/records.schema.json"


def without_nulls(field: dict[str, Any]) -> dict[str, Any]:
    """An unknown value is left out of a record, and is never null."""
    (kind,) = [kind for kind in field.get("anyOf", [field]) if kind != {"type": "null"}]
    return {key: value for key, value in kind.items() if key != "default"}


def schema() -> dict[str, Any]:
    made = msgspec.json.schema(records.Record | records.Refusal)
    for struct in made["$defs"].values():
        fields = struct["properties"]
        struct["properties"] = {name: without_nulls(field) for name, field in fields.items()}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"A line of gnssd's feed, version {records.VERSION}",
        "description": "See records.md. Later versions may add classes, fields and flags.",
        "oneOf": made["anyOf"],
        "$defs": made["$defs"],
    }


if __name__ == "__main__":
    FILE.write_text(json.dumps(schema(), indent=2, ensure_ascii=False) + "\n", "utf-8")
