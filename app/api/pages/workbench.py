"""The workbench at `/`: the files of `app/web`, and plotly.js from its Python package, which is never imported."""

import gzip
import hashlib
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Mount, Route

WEB = Path(__file__).parents[2] / "web"

# Not from `mimetypes`: on Windows that reads the registry, and a browser refuses a module of the wrong type.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}


class _Asset(NamedTuple):
    compressed: bytes
    tag: str


@cache
def _load(path: Path, modified: int) -> _Asset:
    content = path.read_bytes()
    return _Asset(gzip.compress(content, 5, mtime=0), f'W/"{hashlib.sha256(content).hexdigest()[:32]}"')


def _plotly_script() -> Path:
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("plotly is not installed", name="plotly")
    return Path(package.origin).with_name("package_data") / "plotly.min.js"


def _file(address: str, find: Callable[[], Path]) -> Route:
    def respond(request: Request) -> Response:
        path = find()
        asset = _load(path, path.stat().st_mtime_ns)
        # A browser asks each time whether its copy is current, so an upgrade never mixes old modules with new.
        headers = {"ETag": asset.tag, "Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
        if asset.tag in request.headers.get("if-none-match", ""):
            return Response(status_code=304, headers=headers)
        if "gzip" in request.headers.get("accept-encoding", ""):
            return Response(asset.compressed, 200, headers | {"Content-Encoding": "gzip"}, _MEDIA_TYPES[path.suffix])
        return Response(path.read_bytes(), 200, headers, _MEDIA_TYPES[path.suffix])

    return Route(address, respond)


def workbench_routes() -> list[BaseRoute]:
    files = [path for path in sorted(WEB.rglob("*")) if path.suffix in (".css", ".js")]
    return [
        _file("/", (WEB / "index.html").absolute),
        Mount(
            "/workbench",
            routes=[
                _file("/plotly.min.js", _plotly_script),
                *(_file(f"/{path.relative_to(WEB).as_posix()}", path.absolute) for path in files),
            ],
        ),
    ]
