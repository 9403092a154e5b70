"""Calls every route through the generated client: `use_python_client.py URL < OPERATIONS`. See check_clients.py."""

import importlib
import io
import json
import pkgutil
import sys
from pathlib import Path
from typing import Any

import jiwa_client
from jiwa_client import models
from jiwa_client.types import File

MODULES = {
    module.name.rpartition(".")[2]: importlib.import_module(module.name)
    for module in pkgutil.walk_packages(jiwa_client.__path__, "jiwa_client.")
}


def form_of(operation: dict[str, Any]) -> Any:
    """A part that the specification calls text gets its JSON as text."""
    model, parts = getattr(models, operation["models"]["multipart/form-data"]), dict(operation["values"])
    paths = {name: Path(path) for name, path in operation["files"].items()}
    uploads = {name: path for name, path in paths.items() if model.__annotations__[name].startswith("File")}
    parts |= {name: json.loads(path.read_bytes()) for name, path in paths.items() if name not in uploads}
    for name, value in parts.items():
        if isinstance(value, dict | list) and "str" in model.__annotations__.get(name, "").split(" | "):
            parts[name] = json.dumps(value)
    form = model.from_dict(parts | dict.fromkeys(uploads, b""))
    for name, path in uploads.items():
        setattr(form, name, File(io.BytesIO(path.read_bytes()), path.name))
    return form


def call(client: Any, operation: dict[str, Any], **body: Any) -> None:
    response = MODULES[operation["id"]].sync_detailed(*operation["arguments"], client=client, **body)
    assert response.status_code == 200, f"{operation['id']}: {response.content[:1000]}"
    if response.headers["content-type"] == "application/json":
        assert response.parsed.to_dict() == json.loads(response.content), f"{operation['id']}: the answer is misread"


def main(url: str) -> None:
    client, calls = jiwa_client.Client(url, httpx_args={"trust_env": False}), 0
    for operation in json.load(sys.stdin):
        bodies = [] if operation["models"] else [{}]
        for request in operation["requests"]:
            body = getattr(models, operation["models"]["application/json"]).from_dict(request)
            # The client silently drops what the member of a union that it chose does not know.
            assert body.to_dict() == request, f"{operation['id']}: {request} would be sent as {body.to_dict()}"
            bodies.append({"body": body})
        if "multipart/form-data" in operation["models"]:
            bodies.append({"body": form_of(operation)})
        assert bodies, f"{operation['id']} has no example"
        for body in bodies:
            call(client, operation, **body)
        calls += len(bodies)
    problem = MODULES["get_tables_id"].sync("no-such-table", client=client)
    assert problem.code == "unknown_table", problem
    print(f"Python client: every route is there, and {calls} calls are answered")


if __name__ == "__main__":
    main(sys.argv[1])
