"""Python's and NumPy's values as strict JSON."""

import json
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np


def json_text(record: Mapping[str, Any]) -> str:
    return json.dumps(plain(record), indent=2, allow_nan=False)


def json_lines(texts: Mapping[str, str]) -> str:
    """An object with a line for each key, from values that are JSON already."""
    return "{\n" + ",\n".join(f"{json.dumps(key)}: {text}" for key, text in texts.items()) + "\n}"


def compact_json(value: Any) -> str:
    return json.dumps(plain(value), separators=(",", ":"), allow_nan=False)


def plain(value: Any, spell: Callable[[str], str] = str) -> Any:
    """Sets become sorted lists, NaN and infinity null, and texts are passed through `spell`."""
    if type(value) is float:  # These two come first, since whole tables consist of them.
        return value if math.isfinite(value) else None
    if isinstance(value, str):
        return spell(str(value))
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, Mapping):
        return {name: plain(item, spell) for name, item in value.items()}
    if isinstance(value, list | tuple | frozenset):
        items = sorted(value, key=str) if isinstance(value, frozenset) else value
        return [plain(item, spell) for item in items]
    return plain(value.item(), spell) if isinstance(value, np.generic) else value
