"""Safe YAML without the surprises of YAML 1.1: `NO`, `08:30`, `007` and dates stay text.

Only the key that receives `1.10` knows whether it is a number or an id. Such a number therefore keeps its
spelling, which `str` returns, and that is how a config section turns a number into text.
"""

import re
from typing import Any

import yaml

from runcut.instances.errors import InputError
from runcut.instances.limits import YAML_DEPTH, YAML_VALUES

_TAG = "tag:yaml.org,2002:"
_PLAIN = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]{0,99})",
    "float": r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?",
    "merge": r"<<",
}


class _Written:
    """Makes a type of number remember the text that it was made from, and return that from `str`."""

    _text: str

    def __init__(self, text: str | float) -> None:
        self._text = str(text)

    def __str__(self) -> str:
        return self._text


class WrittenFloat(_Written, float):
    """A number that Python would spell otherwise, such as `1.10` or `2E1`."""


class WrittenInt(_Written, int):
    """A whole number that Python would spell otherwise, such as `+5`."""


class _Loader(yaml.SafeLoader):
    def fetch_more_tokens(self) -> None:
        """Scanning slows with each open bracket, so depth is refused here and not once all is read."""
        if len(self.indents) + self.flow_level > YAML_DEPTH:
            raise RecursionError
        super().fetch_more_tokens()


_Loader.yaml_implicit_resolvers = {
    None: [(_TAG + kind, re.compile(rf"(?:{pattern})\Z")) for kind, pattern in _PLAIN.items()]
}


def _construct_number(loader: _Loader, node: yaml.ScalarNode) -> float:
    kind = node.tag.removeprefix(_TAG)
    number = loader.construct_yaml_int(node) if kind == "int" else loader.construct_yaml_float(node)
    if str(number) == node.value or not re.fullmatch(_PLAIN[kind], node.value):
        return number
    return WrittenInt(node.value) if kind == "int" else WrittenFloat(node.value)


def _represent_number(dumper: yaml.SafeDumper, number: float) -> yaml.ScalarNode:
    return dumper.represent_scalar(_TAG + ("int" if isinstance(number, int) else "float"), str(number))


_Loader.add_constructor(_TAG + "int", _construct_number)
_Loader.add_constructor(_TAG + "float", _construct_number)
# Keys that were read from YAML are written again in a tuning's file of parameters.
yaml.SafeDumper.add_representer(WrittenInt, _represent_number)
yaml.SafeDumper.add_representer(WrittenFloat, _represent_number)


def parse_yaml(text: str, source: object) -> Any:
    """The one document in `text`. `source` names it in errors."""
    try:
        loader = _Loader(text)
        node = loader.get_single_node()
        if node is None:
            return None
        _inspect(node, {}, source)
        return loader.construct_document(node)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        raise InputError(_explain(error, text, source)) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{source}, line {line}: not YAML text: it holds a control character") from None
    except RecursionError:
        raise InputError(
            f"{source}: it is nested too deeply (the limit is {YAML_DEPTH} levels), or an alias refers to itself"
        ) from None
    except (ValueError, LookupError, AttributeError, TypeError, OverflowError):
        # PyYAML passes on whatever a conversion raises, as for `!!int ten`.
        raise InputError(f"{source}: not valid YAML: a value does not fit its tag or escape") from None


def _inspect(node: yaml.Node, sizes: dict[int, int], source: object) -> int:
    """Refuses repeated keys, and returns the number of values with aliases written out."""
    if id(node) in sizes:
        return sizes[id(node)]
    if isinstance(node, yaml.ScalarNode) and re.search("[\ud800-\udfff]", node.value):
        raise InputError(f"{source}, line {node.start_mark.line + 1}: an escape stands for half a character")
    children = node.value if isinstance(node, yaml.SequenceNode) else []
    if isinstance(node, yaml.MappingNode):
        lines: dict[str, int] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{source}, line {line}: a key should be a name, not a list or a section")
            if key.value in lines:
                raise InputError(
                    f"{source}, line {line}: the key {key.value!r} is repeated; "
                    f"it is also on line {lines[key.value]}"
                )
            lines[key.value] = line
            children.append(value)
    size = sizes[id(node)] = 1 + sum(_inspect(child, sizes, source) for child in children)
    if size > YAML_VALUES:
        raise InputError(
            f"{source}: it holds over {YAML_VALUES:,} values once its aliases are written out, which is the limit"
        )
    return size


def _explain(error: yaml.MarkedYAMLError, text: str, source: object) -> str:
    mark = error.problem_mark or error.context_mark
    cause = error.problem or ""
    if mark and text[mark.index : mark.index + 1] == "\t":
        cause = "a tab; use spaces"
    elif mark and "\xa0" in "".join(text.split("\n")[max(0, mark.line - 1) : mark.line + 1]):
        cause = "a no-break space here or on the line above, as in text from a web page; type a space"
    elif error.context and "double-quoted" in error.context and "escape" in cause:
        cause = "a backslash inside double quotes; write a path with / or in single quotes"
    elif error.context and error.context_mark:
        cause = f"{error.context} from line {error.context_mark.line + 1}, {cause}"
    return f"{source}{f', line {mark.line + 1}' if mark else ''}: not valid YAML: {cause}"
