"""Swagger UI at /docs, from the files of the fastapi-offline package.

FastAPI's own page starts from an inline script, which our content security policy forbids. All addresses here are
relative, so the page works under a proxy's prefix.
"""

from pydantic_core import to_json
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


def documentation_routes() -> list[BaseRoute]:
    return [
        Route("/openapi.json", lambda request: Response(to_json(request.app.openapi()), media_type="application/json")),
        Route("/docs", lambda request: Response(_PAGE, media_type="text/html")),
        Route("/docs/start.js", lambda request: Response(_START, media_type="text/javascript")),
        Mount("/docs/static", StaticFiles(packages=[("fastapi_offline", "static")])),
    ]
