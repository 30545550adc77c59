"""Read YAML that people wrote, and check it against a schema with messages for people."""

import re
import types
import typing
from collections.abc import Iterator
from copy import deepcopy
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from poxfit.errors import InputError, suggest

MAX_BYTES = 1_000_000
MAX_NODES = 100_000  # aliases can make a small file unfold without end


class Section(BaseModel):
    """A part of a config or model file: unknown keys are refused."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _choices_as_listed(cls, written: Any) -> Any:
        if not isinstance(written, dict):
            return written
        kinds = {field.alias or name: field.annotation for name, field in cls.model_fields.items()}
        return {key: _as_listed(value, kinds.get(key)) for key, value in written.items()}


def _as_listed(value: Any, annotation: Any) -> Any:
    """`DAY`, `days` and `daily` all mean the choice `day`."""
    arms = list(_arms(annotation)) if isinstance(value, str | list) else []
    for arm in arms:
        if isinstance(value, list) and typing.get_origin(arm) is list:
            return [_as_listed(item, typing.get_args(arm)[0]) for item in value]
        if isinstance(value, str) and typing.get_origin(arm) is Literal and str not in arms:
            word = value.strip().lower().replace("daily", "day")
            for choice in map(str, typing.get_args(arm)):
                if word in (choice.lower(), f"{choice}s", f"{choice}ly"):
                    return choice
    return value


def parse_number(value: object) -> object:
    """A number in quotation marks, or with its thousands set apart beyond doubt."""
    text = value.strip() if isinstance(value, str) else ""
    grouped = re.fullmatch(r"[1-9]\d{0,2}([, '’_.\u00a0\u202f])(\d{2,3}\1)*\d{3}", text)
    if grouped and text.count(".") != 1:
        return float(text.replace(grouped[1], ""))
    if not grouped and re.fullmatch(r"\d+(\.\d+)?([eE]\+?\d+)?", text):
        return float(text)
    if isinstance(value, str | bool):
        raise ValueError(f"expected a number such as 68562151 or 6.9e7, but found {value!r:.60}.")
    return value


SectionT = TypeVar("SectionT", bound=BaseModel)


class _AsTyped(SafeConstructor):
    """Keys, dates and codes such as 06 stay as they were typed, for the schema to judge."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        for key, _ in node.value:
            key.tag = key.tag if key.value == "<<" else "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)

    def number(self, node: Any) -> Any:
        is_code = re.match(r"[-+]?(0.|.{32})", node.value)
        return node.value if is_code else self.construct_yaml_int(node)


_AsTyped.add_constructor("tag:yaml.org,2002:timestamp", _AsTyped.construct_yaml_str)
_AsTyped.add_constructor("tag:yaml.org,2002:int", _AsTyped.number)


@lru_cache(maxsize=16)
def _parsed(raw: bytes) -> Any:
    """Parsing is half the cost of loading a model, and many analyses load the same one."""
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = _AsTyped
    return yaml.load(raw)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: over 1 MB, too large for a config or model file.")
        return parse_yaml(path.read_bytes(), path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None


def parse_yaml(raw: bytes, path: Path) -> dict[str, Any]:
    """YAML 1.2, in which `1e6` is a number and `NO` is Norway."""
    try:
        document = deepcopy(_parsed(raw))
    except MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        problem, cure = error.problem or "", "Check the indentation, brackets and quotes there."
        if key := re.match(r'found duplicate key "(.*?)"', problem):  # it goes on to quote values
            problem, cure = f"'{key[1]}' is given twice", "Keep one."
        elif "escape" in problem:
            cure = "Write a Windows path without double quotes, or with / in place of \\."
        raise InputError(f"{path}{line}: {problem}. {cure}") from None
    except (YAMLError, RecursionError, ValueError):
        raise InputError(f"{path}: not YAML text. Save it as plain text in UTF-8.") from None
    if not isinstance(document, dict):
        raise InputError(f"{path}: expected lines of `key: value`, but found none.")
    _refuse_endless(document, path)
    return document


def _refuse_endless(document: object, path: Path) -> None:
    waiting = [document]
    for _ in range(MAX_NODES):
        if not waiting:
            return
        node = waiting.pop()
        if isinstance(node, dict | list):
            waiting.extend(node.values() if isinstance(node, dict) else node)
    raise InputError(f"{path}: its aliases (*name) unfold too far. Write the values out.")


def validate(schema: type[SectionT], document: object, source: object) -> SectionT:
    """Check a document, and word its first fault as `source: key.path: cause. cure`."""
    try:
        return schema.model_validate(document)
    except ValidationError as error:
        # A misspelt key also shows as a missing one; the misspelling is the cause.
        fault = min(error.errors(), key=lambda f: (f["type"] != "extra_forbidden", -len(f["loc"])))
    place = _place(document, fault["loc"], keep_last=fault["type"] == "missing")
    if fault["type"] == "extra_forbidden":
        cause = f"unknown key. {suggest(fault['loc'][-1], _keys_at(schema, fault['loc'][:-1]))}"
        if isinstance(fault["input"], dict):
            cause += " Or check its indentation."
    elif fault["type"] == "missing":
        cause = "this key is required. Add it."
    elif fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
    elif fault["input"] is None:
        cause = (
            "it has no value. Give one; inside { }, no comma in a number, and a space after `:`."
        )
    elif fault["type"] in ("model_type", "dict_type"):
        cause = f"expected `key: value` pairs, but found {fault['input']!r:.60}."
    else:
        cause = f"{fault['msg'].replace('Input should', 'should')}, not {fault['input']!r:.60}."
    raise InputError(": ".join(filter(None, [str(source), place, cause])))


def _place(node: Any, location: tuple[int | str, ...], keep_last: bool) -> str:
    """The keys that the user wrote, without pydantic's names for the arms of a union."""
    keys = []
    for depth, key in enumerate(location, start=1):
        if isinstance(node, dict) and key in node:
            node = node[key]
            keys.append(str(key))
        elif keep_last and depth == len(location):
            keys.append(str(key))
    return ".".join(keys)


def _arms(annotation: Any) -> Iterator[Any]:
    origin = typing.get_origin(annotation)
    if origin is typing.Annotated:
        yield from _arms(typing.get_args(annotation)[0])
    elif origin in (typing.Union, types.UnionType):
        for arm in typing.get_args(annotation):
            yield from _arms(arm)
    else:
        yield annotation


def _keys_at(annotation: Any, location: tuple[int | str, ...]) -> list[str]:
    keys: list[str] = []
    for arm in _arms(annotation):
        if isinstance(arm, type) and issubclass(arm, BaseModel):
            fields = {f.alias or name: f.annotation for name, f in arm.model_fields.items()}
            if not location:
                keys += fields
            elif location[0] in fields:
                keys += _keys_at(fields[str(location[0])], location[1:])
        elif location and typing.get_origin(arm) in (dict, list):
            keys += _keys_at(typing.get_args(arm)[-1], location[1:])
    if not keys and location:  # the step names an arm of a union
        return _keys_at(annotation, location[1:])
    return keys
