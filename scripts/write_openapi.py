"""Rewrites openapi/openapi.json from the routes and schemas. Run it with the environment's Python."""

import json
from pathlib import Path

from app.api.routes import OPERATIONS
from app.api.specification import build_specification
from app.jobs.output import write_output
from app.settings import Settings

text = json.dumps(build_specification(OPERATIONS, Settings()), indent=2, ensure_ascii=False) + "\n"
write_output(Path(__file__).parents[1] / "openapi" / "openapi.json", text.encode())
