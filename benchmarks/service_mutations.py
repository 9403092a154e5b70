"""Changes a JSON request at random, guided by the specification, for benchmarks/service_fuzzer.py."""

import copy
import json
import math
import random
from collections.abc import Iterator
from typing import Any

from app.errors import json_pointer

Schema = dict[str, Any]

_ODD = [None, True, 0, -1, 1e-300, 1e-9, 1 - 1e-9, 1e18, math.nan, math.inf, 10**4000, "", "x" * 200, [], {}]
_COUNTS = [2, 3, 8, 20, 50, 150, 400, 2000, 20_000]
_TWICE = "\0"  # a key that ends in this is written without it, and so repeats another


def as_bytes(request: Any) -> bytes:
    text = json.dumps(request, separators=(",", ":"))
    return text.replace("\\u0000", "").replace("Infinity", "1e999").encode()


def places(value: Any, path: tuple[Any, ...] = ()) -> Iterator[tuple[Any, Any, tuple[Any, ...]]]:
    """Each container, a key of it, and the path there. Of a long container, only the first few."""
    if isinstance(value, dict | list) and len(path) < 8:
        for key in list(value)[:20] if isinstance(value, dict) else range(len(value))[:3]:
            yield value, key, (*path, key)
            yield from places(value[key], (*path, key))


class Mutator:
    def __init__(self, schemas: dict[str, Schema], dice: random.Random) -> None:
        self.schemas, self.dice = schemas, dice
        self.names = sorted({name for schema in schemas.values() for name in schema.get("properties", ())})

    def changed(self, request: Any, most_bytes: int) -> Any:
        root = {"": copy.deepcopy(request)}
        changes = [self.set_field] * 8 + [self.repeat] * 6 + [self.scale] * 4 + [self.sweep] * 2
        changes += [self.spoil, self.misspell, self.garble, self.garble, self.nest, self.remove]
        for change in self.dice.choices(changes, k=self.dice.randint(1, 3)):
            holder, key, _ = self.dice.choice(list(places(root)))
            self.room = max(0, most_bytes - len(as_bytes(root)))
            change(holder, key)
            root.setdefault("", {})
        return root[""]

    def set_field(self, holder: Any, key: Any) -> None:
        """Gives an object a value that its schema allows."""
        target = holder[key] if isinstance(holder[key], dict) else holder
        if isinstance(target, dict):
            kinds = [
                each["properties"]
                for each in self.schemas.values()
                if target.keys() <= each.get("properties", {}).keys()
            ]
            if fields := self.dice.choice(kinds or [{}]):
                name = self.dice.choice(list(fields))
                target[name] = self.sample(fields[name])

    def repeat(self, holder: Any, key: Any) -> None:
        items = holder[key] if isinstance(holder[key], list) else holder
        if isinstance(items, list) and items:
            items[:] = self.variants(self.dice.choice(items))

    def scale(self, holder: Any, key: Any) -> None:
        if type(holder[key]) in (int, float) and abs(holder[key]) < 1e100:
            holder[key] = type(holder[key])(holder[key] * self.dice.choice([1e-6, 0.01, 0.5, 1.1, 2, 10, 1000]))

    def spoil(self, holder: Any, key: Any) -> None:
        holder[key] = copy.copy(self.dice.choice(_ODD))

    def misspell(self, holder: Any, key: Any) -> None:
        if isinstance(holder, dict) and key:
            ending = self.dice.choice(["", "", _TWICE, "x" * 80, "x" * (self.room // 2)])
            for name in self.dice.choices(self.names, k=self.count(20 + len(ending))):
                letters = self.dice.sample(name, len(name)) if self.dice.random() < 0.5 else [name, "s"]
                holder[(key if ending == _TWICE else "".join(letters)) + ending] = 0

    def garble(self, holder: Any, key: Any) -> None:
        """Names that are much alike and never equal cost the most to tell apart."""
        letters, length = self.dice.choice(["ab", "tmi-201"]), self.dice.choice([8, 30, 95])
        for inner, at, _ in [(holder, key, ()), *places(holder[key])]:
            if isinstance(inner[at], str) and at != "type":
                inner[at] = "".join(self.dice.choices(letters, k=length))

    def nest(self, holder: Any, key: Any) -> None:
        holder[key] = self.variants(holder[key])
        for _ in range(self.dice.choice([0, 0, 90])):
            holder[key] = [holder[key]]

    def remove(self, holder: Any, key: Any) -> None:
        del holder[key]

    def sweep(self, holder: Any, key: Any) -> None:
        """Adds an axis to a grid."""
        if key == "axes" and isinstance(holder[key], list) and (found := list(places(_swept(holder)))):
            inner, at, path = self.dice.choice(found)
            axis = {"path": json_pointer(path), "values": self.variants(inner[at])}
            holder[key] = [*holder[key][: self.dice.randint(0, 2)], axis]

    def count(self, size: int) -> int:
        return max(1, min(self.dice.choice(_COUNTS), self.room // size))

    def variants(self, item: Any) -> list[Any]:
        """Equal ones share their work, so most often they differ a little."""
        kinds = self.dice.choice([(), (float,), (float, int), (float, int), (str,)])
        return [_nudged(item, step, kinds) for step in range(self.count(len(as_bytes(item)) + 8))]

    def sample(self, schema: Schema) -> Any:
        dice = self.dice
        if "$ref" in schema:
            return self.sample(self.schemas[schema["$ref"].rpartition("/")[2]])
        if members := schema.get("anyOf") or schema.get("oneOf"):
            return self.sample(dice.choice([each for each in members if each.get("type") != "null"]))
        if "const" in schema or "enum" in schema:
            return dice.choice(schema.get("enum") or [schema["const"]])
        match schema.get("type"):
            case "object":
                wanted = schema.get("required", ())
                fields = schema.get("properties", {}).items()
                return {name: self.sample(field) for name, field in fields if name in wanted or dice.random() < 0.2}
            case "array":
                return [self.sample(schema.get("items", {})) for _ in range(dice.randint(1, 2))]
            case "integer" | "number" as kind:
                least = schema.get("minimum", schema.get("exclusiveMinimum", -100))
                most = schema.get("maximum", schema.get("exclusiveMaximum", 100))
                near = [each for each in (least, most, 1e-5, 0.05, 0.9, 1.1, 5, 40, 100) if least <= each <= most]
                return (int if kind == "integer" else float)(dice.choice(near))
            case "boolean":
                return dice.random() < 0.5
        return "1980-06-15" if schema.get("format") == "date" else "tmi-2019"


def _swept(grid: dict[str, Any]) -> Any:
    """The request that a grid's axes point into, under whatever name."""
    return next((value for value in grid.values() if isinstance(value, dict)), None)


def _nudged(value: Any, step: int, kinds: tuple[type, ...]) -> Any:
    if isinstance(value, dict):
        return {key: _nudged(item, step, kinds) for key, item in value.items()}
    if isinstance(value, list):
        return [_nudged(item, step, kinds) for item in value]
    if type(value) not in kinds:
        return value
    if isinstance(value, float):
        return float(f"{value * (1 - step * 1e-5):.6g}")
    return value + (step % 60 if isinstance(value, int) else str(step))
