"""Swagger UI at /docs, from the files of the fastapi-offline package.

FastAPI's own page starts from an inline script, which our content security policy forbids. All addresses here are
relative, so the page works under a proxy's prefix.
"""

from functools import partial

from pydantic_core import to_json
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Mount, Route

from app.api.pages.assets import file_route, package_file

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


def _specification(request: Request) -> Response:
    document = request.app.openapi()
    if (prefix := request.scope.get("root_path")) and not request.app.state.service.settings.root_path:
        document = document | {"servers": [{"url": prefix}]}  # from uvicorn's --root-path
    return Response(to_json(document), media_type="application/json")


def documentation_routes() -> list[BaseRoute]:
    files = [
        file_route(f"/{name}", partial(package_file, "fastapi_offline", "static", name))
        for name in ("swagger-ui.css", "swagger-ui-bundle.js")
    ]
    return [
        Route("/openapi.json", _specification),
        Route("/docs", lambda request: Response(_PAGE, media_type="text/html")),
        Route("/docs/start.js", lambda request: Response(_START, media_type="text/javascript")),
        Mount("/docs/static", routes=files),
    ]
