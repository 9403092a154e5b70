"""Rewrites openapi/openapi.json and docs/codes.md from the source. Run it with the environment's Python."""

import json
from pathlib import Path

from app.api.application import create_app
from app.jobs.output import write_output
from app.schemas.codes import manual_page
from app.settings import Settings

text = json.dumps(create_app(Settings()).openapi(), indent=2, ensure_ascii=False) + "\n"
write_output(Path(__file__).parents[1] / "openapi" / "openapi.json", text.encode())
write_output(Path(__file__).parents[1] / "docs" / "codes.md", manual_page().encode())
