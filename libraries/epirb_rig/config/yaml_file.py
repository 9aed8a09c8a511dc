"""Reads a YAML file into a model, and reports every mistake with its line.

Every scalar stays text until the model says what it is, so YAML cannot turn an identity into an octal number or `off`
into a boolean.
"""

import typing
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from epirb_rig.config.text_file import read_text
from epirb_rig.errors import InputError, suggestion

if TYPE_CHECKING:
    from ruamel.yaml.nodes import Node

Place = tuple[str | int, ...]
M = TypeVar("M", bound=BaseModel)

DEEPEST = 12
MOST_VALUES = 20_000


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class YamlFile:
    def __init__(self, path: Path, newest_format: int) -> None:
        self.path = path
        self._lines: dict[Place, int] = {}
        self._problems: list[tuple[int, str]] = []
        self.data = self._convert(self._compose(), ())
        if not isinstance(self.data, dict):
            raise InputError(f"{path} holds no settings. Start from a file in rig_config/.")
        version = self.data.pop("format", "1")
        if version not in [str(number) for number in range(1, newest_format + 1)]:
            self.complain(("format",), f"this release reads up to format {newest_format}. Upgrade epirb-rig.")
            self.finish()

    def read(self, model: type[M]) -> M:
        value = self.validate(model, self.data, ())
        if value is None:
            raise self._error()
        return value

    def validate(self, model: type[M], data: object, place: Place) -> M | None:
        """The model, or None after noting what is wrong."""
        try:
            return model.model_validate(data)
        except ValidationError as error:
            for detail in error.errors():
                where = tuple(part for part in detail["loc"] if part != "[key]")
                self.complain(place + where, _explain(model, where, detail))
            return None

    def complain(self, place: Place, problem: str) -> None:
        line = next(self._lines[place[:depth]] for depth in range(len(place), -1, -1) if place[:depth] in self._lines)
        key = ".".join(map(str, place))
        self._problems.append((line, f"{self.path}, line {line}: {key + ': ' if key else ''}{problem}"))

    def finish(self) -> None:
        """Raise all the complaints at once, if there are any."""
        if self._problems:
            raise self._error()

    def _error(self) -> InputError:
        return InputError("\n".join(text for _, text in sorted(self._problems)))

    def _compose(self) -> "Node | None":
        # Slow to import, and `analyze` seldom reads a file.
        from ruamel.yaml import YAML
        from ruamel.yaml.error import MarkedYAMLError, YAMLError

        try:
            root: Node | None = YAML(typ="safe", pure=True).compose(read_text(self.path).replace("\xa0", " "))
        except MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            raise InputError(
                f"{self.path}, line {mark.line + 1}: this is not valid YAML ({error.problem}). Indent with spaces, not"
                " tabs, and put quotes around text that holds ':' or '#'."
            ) from None
        except (YAMLError, RecursionError):
            raise InputError(f"{self.path} is not a YAML file of settings. Start from a file in rig_config/.") from None
        return root

    def _convert(self, node: "Node | None", place: Place) -> Any:
        if node is None:
            return None
        self._lines.setdefault(place, node.start_mark.line + 1)
        if len(place) > DEEPEST or len(self._lines) > MOST_VALUES:
            raise InputError(f"{self.path} has over {MOST_VALUES} values or {DEEPEST} levels. Check its aliases.")
        from ruamel.yaml.nodes import MappingNode, SequenceNode

        if isinstance(node, SequenceNode):
            return [self._convert(item, (*place, index)) for index, item in enumerate(node.value)]
        if isinstance(node, MappingNode):
            return dict(self._entries(node, place))
        return node.value.strip()

    def _entries(self, node: "Node", place: Place) -> Iterator[tuple[str, Any]]:
        for key_node, value_node in node.value:
            key = key_node.value if isinstance(key_node.value, str) else "?"
            earlier = self._lines.get((*place, key))
            self._lines[*place, key] = key_node.start_mark.line + 1
            if earlier:
                self.complain((*place, key), f"this key is already on line {earlier}. Keep one of them.")
                self.finish()
            yield key, self._convert(value_node, (*place, key))


def _explain(model: type[BaseModel], place: Place, detail: Mapping[str, Any]) -> str:
    match detail["type"]:
        case "extra_forbidden":
            return f"unknown key. {suggestion(str(place[-1]), _keys_at(model, place[:-1]))}"
        case "missing":
            return "this key is missing. Add it."
        case "value_error":
            return str(detail["ctx"]["error"])
        case "model_type" | "dict_type":
            return "this needs keys and values, indented below it or within { }."
        case "tuple_type" | "list_type":
            return "this needs a list, such as [one, two]."
        case "literal_error" if isinstance(detail["input"], str):
            choices = [each.strip("' ") for each in detail["ctx"]["expected"].replace(" or ", ",").split(",")]
            return f"'{detail['input']}' is not known here. {suggestion(detail['input'], choices)}"
    return f"{detail['msg'].replace('Input should', 'this should')}, not {str(detail['input'])[:60]!r}."


def _keys_at(model: type[BaseModel], place: Place) -> list[str]:
    for part in place:
        fields = {field.alias or name: field for name, field in model.model_fields.items()}
        if part in fields:
            model = next(_models_in(fields[str(part)].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)
