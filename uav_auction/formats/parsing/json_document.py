"""JSON as the same tree that YAML gives. Comments and a comma after the last item are allowed."""

import json
import re
from collections.abc import Iterator
from typing import Any

from uav_auction.formats.parsing.document import Node, add_entry, too_deep
from uav_auction.formats.parsing.limits import MAX_NESTING
from uav_auction.formats.parsing.problems import Place, Problems

_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_COMMENT = re.compile(rf"({_STRING})|//[^\n]*+|/\*.*?(?:\*/|\Z)", re.DOTALL)
_LAST_COMMA = re.compile(rf"({_STRING}|[\[{{]\s*+,)|,(?=\s*+[\]}}])")
_KEY_OR_VALUE = re.compile(rf'{_STRING}|[\[{{]|[^\s\[\]{{}}:,"]++')


def load_json(text: str, file: str, **options: Any) -> Any:
    """`json.loads`, raising InputError."""
    try:
        return json.loads(text, **options)
    except json.JSONDecodeError as error:
        cause = f"not valid JSON: {error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}"
        raise Place(file, error.lineno).error(cause) from None
    except RecursionError:
        raise too_deep(file, 0) from None
    except ValueError as error:
        raise Place(file).error(f"not valid JSON: {error}") from None


def parse_json(text: str, file: str, problems: Problems) -> Node:
    """The standard library parses it. Keys and values come in the order of the text, which gives
    each its line."""
    text = _COMMENT.sub(lambda found: found[1] or " " + "\n" * found[0].count("\n"), text)
    text = _LAST_COMMA.sub(lambda found: found[1] or " ", text)
    if not text.strip():
        return Node(None)
    as_text = dict.fromkeys(("parse_int", "parse_float", "parse_constant"), str)
    root = load_json(text, file, object_pairs_hook=tuple, strict=False, **as_text)
    lines = _lines(text)

    def node(value: Any, depth: int) -> Node:
        line = next(lines, 0)
        if depth > MAX_NESTING:
            raise too_deep(file, line)
        if isinstance(value, list):
            return Node([node(each, depth + 1) for each in value], line)
        if isinstance(value, tuple):
            entries: dict[str, Node] = {}
            for key, each in value:
                key_line = next(lines, 0)
                add_entry(
                    entries,
                    key.strip(),
                    Node(node(each, depth + 1).value, key_line),
                    file,
                    problems,
                )
            return Node(entries, line)
        return Node(str(value).lower() if isinstance(value, bool) else value, line)

    return node(root, 1)


def _lines(text: str) -> Iterator[int]:
    line, counted = 1, 0
    for found in _KEY_OR_VALUE.finditer(text):
        line, counted = line + text.count("\n", counted, found.start()), found.start()
        yield line
