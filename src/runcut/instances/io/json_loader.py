"""Reads JSON strictly. A repeated key is an error, where Python's reader would silently drop the first value."""

import json
from collections import Counter
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.notes import quote


def load_json(text: str, source: object) -> Any:
    """The data in `text`. `source` names it in an InputError."""

    def keys_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(keys := dict(pairs)) < len(pairs):
            ((repeated, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"{source}: the key {quote(repeated)} is repeated")
        return keys

    try:
        return json.loads(text, object_pairs_hook=keys_once)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{source}: it is nested too deeply") from None
    except ValueError:
        raise InputError(f"{source}: it holds a number with thousands of digits") from None
