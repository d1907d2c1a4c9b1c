"""JSON and TOML, to and from plain data."""

import json
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from fgsp._io.formats.text import read_text
from fgsp._io.parsing.notices import quoted
from fgsp._model import limits
from fgsp._model.errors import InputError
from fgsp._model.formats import NEWEST_FORMAT

_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*+"?')
_TOO_MANY_DOTS = re.compile(rf"(?m)(?:^|[{{,\[])[ \t]*+(?:[\w\- \t]*+\.){{{limits.NESTING}}}")


def read_document(path: Path) -> Any:
    """A .toml file as TOML, any other as JSON."""
    is_toml = path.suffix.lower() == ".toml"
    text = re.sub(r"\r\n?", "\n", read_text(path, limits.TOML_MB if is_toml else limits.FILE_MB))
    _check_size(path, text)
    try:
        document = tomllib.loads(text) if is_toml else json.loads(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise _too_deep(path) from None
    except json.JSONDecodeError as error:
        where = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: not valid JSON: {_json_hint(error)}") from None
    except ValueError as error:
        raise InputError(
            f"{path}: not valid {'TOML' if is_toml else 'JSON'}: {error}.{_hint(text)}"
        ) from None
    _check_depth(path, document)
    if isinstance(document, dict):  # first of all, since nothing else in a newer file can be judged
        refuse_newer(str(path), document.get("format"))
    return document


def _check_size(path: Path, text: str) -> None:
    """Before parsing, which takes fifty times a file's size in memory if it is all brackets."""
    if text.count("{") + text.count("[") > 2 * limits.ROWS or text.count(",") > limits.CELLS:
        raise InputError(
            f"{path}: over the limit of {2 * limits.ROWS:,} objects and lists, or {limits.CELLS:,} values."
        )
    if path.suffix.lower() == ".toml" and _TOO_MANY_DOTS.search(_STRING.sub("", re.sub("#.*", "", text))):
        raise _too_deep(path)


def _too_deep(path: Path) -> InputError:
    return InputError(f"{path}: nested more than the limit of {limits.NESTING} levels deep.")


def _check_depth(path: Path, document: Any) -> None:
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(limits.NESTING):
        inner = (item for outer in level for item in (outer.values() if isinstance(outer, dict) else outer))
        level = [item for item in inner if isinstance(item, dict | list)]
    if level:
        raise _too_deep(path)


def refuse_newer(where: str, version: object, newest: int = NEWEST_FORMAT) -> None:
    found = re.fullmatch(r"(\d{1,9})(\.\d+)?", str(version).strip(), re.ASCII)
    if found and int(found[1]) > newest:
        raise InputError(
            f"{where}: this is format {found[1]}, and this fgsp reads up to {newest}. Upgrade fgsp."
        )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        owner = f" in {quoted(found['name'])}" if "name" in found else ""
        raise ValueError(f"the key {quoted(key)} is given twice{owner}")
    return found


def _json_hint(error: json.JSONDecodeError) -> str:
    before, here = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if here.startswith(("//", "/*", "#")):
        return "it has no comments. Remove this one, or use TOML."
    if before.endswith(",") and here.startswith(("}", "]")):
        return "remove the comma after the last item."
    if not here.strip():
        return "the file ends too early."
    return f"{error.msg.removesuffix(' at').lower()}, at {quoted(here[:20])}.{_hint(error.doc)}"


def _hint(text: str) -> str:
    if text.lstrip().startswith("```"):
        return " Remove the ``` lines around it."
    outside = _STRING.sub("", text)
    if re.search("[“”]", outside):
        return ' Use straight quotes (").'
    return " Replace the no-break space with a plain one." if "\xa0" in outside else ""


def tidied(value: Any) -> Any:
    """Whole numbers without their '.0'."""
    if isinstance(value, dict):
        return {key: tidied(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [tidied(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def json_text(document: dict[str, Any]) -> str:
    """A line for each place, speed or call, which is how people read and compare them."""
    return _laid_out(document, "") + "\n"


def _laid_out(value: Any, indent: str) -> str:
    inner = indent + " "
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"
    if isinstance(value, dict) and not indent:
        return (
            "{\n" + ",\n".join(f' "{key}": {_laid_out(item, inner)}' for key, item in value.items()) + "\n}"
        )
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}": {_laid_out(item, indent)}' for key, item in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
