import json

import pytest

from app.examples import EXAMPLES
from tests.examples import POSTS

WITH_DETAIL = [path for path, post in POSTS.items() if post.body and "detail" in post.body.model_fields]


@pytest.mark.parametrize("path", WITH_DETAIL)
def test_a_summary_names_the_version_and_the_tables(client, path):
    request = json.loads((EXAMPLES / next(iter(POSTS[path].examples.values()))).read_bytes())
    full, summary = (client.post(path, json=request | {"detail": detail}).json() for detail in ("full", "summary"))
    assert summary["made_with"] == {name: full["basis"][name] for name in ("version", "tables")}
