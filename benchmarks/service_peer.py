"""The peer of benchmarks/service.py: a FastAPI route that only parses its body into a dict."""

from typing import Any

from fastapi import FastAPI

app = FastAPI()


@app.post("/v1/policies/price")
async def parse(body: dict[str, Any]) -> None:
    return None
