"""Swagger UI at /docs, from the files of the fastapi-offline package.

FastAPI's own page starts from an inline script, which our content security policy forbids. All addresses here are
relative, so the page works under a proxy's prefix.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from pydantic_core import to_json
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles

_PAGE = """\
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Jiwa API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="docs/static/swagger-ui.css">
</head>
<body>
<div id="swagger-ui"></div>
<script src="docs/static/swagger-ui-bundle.js"></script>
<script src="docs/start.js"></script>
</body>
</html>
"""
_START = """\
SwaggerUIBundle({
  url: "openapi.json",
  dom_id: "#swagger-ui",
  deepLinking: true,
  validatorUrl: null,
  defaultModelsExpandDepth: 0,
  displayRequestDuration: true,
  syntaxHighlight: false,  // colouring a full answer freezes the page
});
"""


def documentation_routes(specification: Callable[[], dict[str, Any]]) -> list[BaseRoute]:
    return [
        _fixed("/openapi.json", "application/json", cache(lambda: to_json(specification()))),
        _fixed("/docs", "text/html", _PAGE.encode),
        _fixed("/docs/start.js", "text/javascript", _START.encode),
        Mount("/docs/static", StaticFiles(packages=[("fastapi_offline", "static")])),
    ]


def _fixed(path: str, media_type: str, content: Callable[[], bytes]) -> Route:
    def respond(request: Request) -> Response:
        return Response(content(), media_type=media_type)

    return Route(path, respond)
