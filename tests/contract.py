"""A test client that checks every answer against the OpenAPI document, which the service itself does not do."""

from functools import cache

import jsonschema_rs
from starlette.routing import compile_path
from starlette.testclient import TestClient


class CheckedClient(TestClient):
    def __init__(self, app, **options):
        super().__init__(app, **options)
        self.event_hooks["response"].append(self._check)
        self._validator = cache(self._validator)

    def _check(self, response):
        request, paths = response.request, self.app.openapi()["paths"]
        method = request.method.lower()
        for path, operations in paths.items():
            if method in operations and compile_path(path)[0].match(request.url.path):
                media_type = response.headers["content-type"].partition(";")[0]
                validator = self._validator(path, method, response.status_code, media_type)
                if media_type.endswith("json"):
                    response.read()
                    validator.validate(response.json())

    def _validator(self, path, method, status, media_type):
        specification = self.app.openapi()
        components = specification["components"]
        answers = specification["paths"][path][method]["responses"]
        assert str(status) in answers, f"{method} {path} does not declare status {status}"
        answer = answers[str(status)]
        if "$ref" in answer:
            answer = components["responses"][answer["$ref"].rpartition("/")[2]]
        assert media_type in answer["content"], f"{method} {path} does not declare {media_type} for {status}"
        return jsonschema_rs.Draft202012Validator({**answer["content"][media_type]["schema"], "components": components})
