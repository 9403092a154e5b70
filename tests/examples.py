"""The routes, and the calls that their examples stand for."""

import json
from pathlib import Path
from typing import NamedTuple

from app.api.calculations import Calculate
from app.api.routers import ROUTERS
from app.examples import EXAMPLES

ROUTES = [route for router in ROUTERS for route in router.routes]
POSTS = {route.path: route.endpoint for route in ROUTES if isinstance(route.endpoint, Calculate)}

# Where a route's first example lacks what its file shows.
FOR_FILES = {"/v1/aggregate-claims/distribution": "aggregate/renewal.json"}


class Call(NamedTuple):
    name: str
    url: str
    body: dict
    """Keyword arguments for a client's `post`."""


def example_calls(path):
    """Each example as JSON, and one of them in each file format."""
    post, headers = POSTS[path], {"Content-Type": "application/json"}
    names = list(post.examples.values())
    for name in names:
        body = {"content": (EXAMPLES / name).read_bytes(), "headers": headers}
        yield from _in_formats(name, path, body, post.files if name == FOR_FILES.get(path, names[0]) else ())
    if post.form:
        parts = {
            name: (value.name, value.read_bytes()) if isinstance(value, Path) else (None, _as_text(value))
            for name, value in post.form_example.items()
        }
        yield from _in_formats(f"upload to {path}", path, {"files": parts}, post.files)


def _as_text(value):
    return value if isinstance(value, str) else json.dumps(value)


def _in_formats(name, path, body, formats):
    yield Call(name, path, body)
    for wanted in formats:
        yield Call(f"{name} as {wanted}", f"{path}?format={wanted}", body)
