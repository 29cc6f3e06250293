"""Checking parsed JSON against the shape that it should have.

A shape is a type, a tuple of the allowed values, a list of one shape, a dict of shapes, or
`Nullable`.
"""

import json
from dataclasses import dataclass
from typing import Any

# The figures square their numbers.
LARGEST_NUMBER = 1e150


class Damage(Exception):
    """What is wrong with the file, as a clause."""


@dataclass(frozen=True)
class Nullable:
    shape: Any


def check(value: Any, shape: Any, where: str = "") -> None:
    """Keys that the shape lacks are passed over, since a later version may add some."""
    if isinstance(shape, Nullable):
        if value is not None:
            check(value, shape.shape, where)
    elif isinstance(shape, dict):
        require(isinstance(value, dict), f"{where or 'it'} is not an object")
        for key, inner in shape.items():
            require(key in value, f"{where or 'it'} has no {key!r}")
            check(value[key], inner, f"{where}.{key}" if where else key)
    elif isinstance(shape, list):
        require(isinstance(value, list), f"{where} is not a list")
        for i, item in enumerate(value):
            check(item, shape[0], f"{where}[{i}]")
    elif not _fits(value, shape):
        raise Damage(f"{where} cannot be {json.dumps(value):.40}")


def _fits(value: Any, shape: type | tuple[Any, ...]) -> bool:
    if isinstance(shape, tuple):
        return value in shape
    if shape is float:
        return type(value) in (int, float) and abs(value) < LARGEST_NUMBER
    if shape is int:
        return type(value) is int and value >= 0
    return type(value) is shape


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Damage(otherwise)
