"""Schemathesis makes requests from the OpenAPI document, valid and not. The hypothesis profile fixes its seed."""

import json
import random

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.specs.openapi import checks

from app.examples import EXAMPLES
from tests.examples import POSTS, ROUTES
from tests.servers import running_server

CHECKS = [
    schemathesis.checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
QUICK = settings(max_examples=20, phases=[Phase.generate], suppress_health_check=list(HealthCheck))


@pytest.fixture(scope="module")
def schema():
    with running_server(JIWA_MAX_COST_SECONDS="0.5") as server:
        yield schemathesis.openapi.from_url(f"{server.url}/openapi.json")


def not_json(constant):
    pytest.fail(f"the answer holds {constant}")


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.path)
def test_generated_requests_get_answers_that_fit_the_specification(schema, route):
    modes = schemathesis.GenerationMode if route.path in POSTS else [schemathesis.GenerationMode.POSITIVE]

    @QUICK
    @given(st.one_of([schema[route.path][min(route.methods)].as_strategy(generation_mode=mode) for mode in modes]))
    def check(case):
        response = case.call_and_validate(checks=CHECKS, timeout=120)
        if response.headers["content-type"][0].endswith("json"):
            json.loads(response.content, parse_constant=not_json)

    check()


def places_in(value):
    """Each (container, key) of a document."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value))[:3]:
            yield value, key
            yield from places_in(value[key])


EXTREMES = [0, -0.0, 5e-324, 1e-300, 1e-13, 0.5, 1 - 1e-16, 1, -1, -0.49, 2, 111, 130, 150, 700, 1e18, 1e308, 2**64]


@pytest.mark.parametrize("path", [path for path, post in POSTS.items() if post.examples])
def test_examples_with_extreme_numbers_are_answered_or_refused(schema, path):
    """Generated requests seldom pass the rules between fields. These reach the calculations."""
    names, dice, answered = list(POSTS[path].examples.values()), random.Random(path), 0
    for name in names * max(12, 40 // len(names)):
        request = json.loads((EXAMPLES / name).read_bytes())
        numbers = [(holder, key) for holder, key in places_in(request) if type(holder[key]) in (int, float)]
        for holder, key in dice.choices(numbers, k=dice.randint(1, 2)):
            holder[key] = dice.choice(EXTREMES)
        case = schema[path]["POST"].Case(body=request, media_type="application/json")
        response = case.call_and_validate(checks=CHECKS, timeout=120)
        json.loads(response.content, parse_constant=not_json)
        answered += response.status_code == 200
    assert answered >= 4
