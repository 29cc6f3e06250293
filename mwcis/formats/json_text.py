"""Python's and NumPy's values as strict JSON."""

import json
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np


def json_text(record: Mapping[str, Any]) -> str:
    return json.dumps(plain(record), indent=2, allow_nan=False)


def plain(value: Any, spell: Callable[[str], str] = str) -> Any:
    """Sets become sorted lists, NaN and infinity null, and texts are passed through `spell`."""
    if isinstance(value, Mapping):
        return {name: plain(item, spell) for name, item in value.items()}
    if isinstance(value, list | tuple | frozenset):
        items = sorted(value, key=str) if isinstance(value, frozenset) else value
        return [plain(item, spell) for item in items]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        return spell(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
