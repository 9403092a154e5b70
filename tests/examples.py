"""The calls that a route's examples stand for."""

import json
from pathlib import Path
from typing import NamedTuple

from app.examples import EXAMPLES


class Call(NamedTuple):
    name: str
    url: str
    body: dict
    """Keyword arguments for a client's `post`."""


def example_calls(post):
    """Each example as JSON, and the first example in each file format."""
    headers = {"Content-Type": "application/json"}
    for position, name in enumerate(post.examples.values()):
        body = {"content": (EXAMPLES / name).read_bytes(), "headers": headers}
        yield from _in_formats(name, post.path, body, post.files if position == 0 else ())
    if post.upload:
        parts = {
            name: (value.name, value.read_bytes()) if isinstance(value, Path) else (None, _as_text(value))
            for name, value in post.upload_example.items()
        }
        yield from _in_formats(f"upload to {post.path}", post.path, {"files": parts}, post.upload_files)


def _as_text(value):
    return value if isinstance(value, str) else json.dumps(value)


def _in_formats(name, path, body, formats):
    yield Call(name, path, body)
    for wanted in formats:
        yield Call(f"{name} as {wanted}", f"{path}?format={wanted}", body)
