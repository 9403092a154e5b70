"""Keys, CORS, headers, logs and metrics."""

import json

import pytest
from starlette.testclient import TestClient

from app.api.application import create_app
from app.settings import load_settings
from tests.api.toy import toy_app
from tests.contract import CheckedClient
from tests.examples import ROUTES

FIRST_KEY, SECOND_KEY = "first-key-0123456789", "second-key-0123456789"
ORIGIN = "https://quotes.example.com"
SECRET = "Siti 3171234567890001"


@pytest.fixture(scope="module")
def locked():
    settings = load_settings({"JIWA_API_KEYS": f"{FIRST_KEY}, {SECOND_KEY}", "JIWA_CORS_ORIGINS": ORIGIN})
    with CheckedClient(create_app(settings)) as client:
        yield client


def logged(capsys):
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def test_with_keys_only_the_health_check_is_open(locked):
    statuses = {route.path: locked.request(*route.methods, route.path).status_code for route in ROUTES}
    assert {path: status for path, status in statuses.items() if status != 401} == {"/health": 200}


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"X-API-Key": FIRST_KEY}, None),
        ({"X-API-Key": SECOND_KEY}, None),
        ({"Authorization": f"bearer {SECOND_KEY}"}, None),
        ({"X-API-Key": ""}, "missing_api_key"),
        ({"Authorization": f"Basic {FIRST_KEY}"}, "missing_api_key"),
        ({"X-API-Key": FIRST_KEY[:-1]}, "invalid_api_key"),
        ({"X-API-Key": b"\xff" * 20}, "invalid_api_key"),
    ],
)
def test_a_key_must_match_in_full(locked, headers, code):
    response = locked.get("/v1/tables", headers=headers)
    assert (response.status_code, response.json().get("code")) == (401 if code else 200, code)


def test_the_specification_says_whether_a_key_is_needed(locked, client):
    def needs(service, path):
        return service.get("/openapi.json").json()["paths"][path]["get"]["security"]

    assert needs(locked, "/v1/tables") == [{"ApiKey": []}, {"Bearer": []}]
    assert {} in needs(client, "/v1/tables")
    assert needs(locked, "/health") == []


def test_cors_is_off_by_default(toy):
    assert "access-control-allow-origin" not in toy.get("/health", headers={"Origin": ORIGIN}).headers


@pytest.mark.parametrize(("origin", "allowed"), [(ORIGIN, ORIGIN), ("https://other.example.com", None)])
def test_cors_admits_only_the_listed_origins(locked, origin, allowed):
    asking = {"Access-Control-Request-Method": "GET", "Access-Control-Request-Headers": "x-api-key"}
    preflight = locked.options("/v1/tables", headers={"Origin": origin, **asking})
    refusal = locked.get("/v1/tables", headers={"Origin": origin})
    assert (preflight.status_code == 200) == bool(allowed)
    assert refusal.headers.get("access-control-allow-origin") == allowed


def test_answers_are_not_cached_and_pages_load_only_from_this_host(toy):
    answer, page = toy.post("/v1/sum", json={}), toy.get("/docs")
    assert answer.headers["cache-control"] == "no-store"
    assert page.headers["content-security-policy"].startswith("default-src 'self';")
    assert answer.headers["x-content-type-options"] == page.headers["x-content-type-options"] == "nosniff"


def test_the_specification_names_a_proxys_prefix():
    with TestClient(toy_app(JIWA_ROOT_PATH="/pricing")) as client:
        assert client.get("/openapi.json").json()["servers"] == [{"url": "/pricing"}]


@pytest.mark.parametrize(("given", "kept"), [("quote-17.a", True), ('x" y', False), ("x" * 129, False), ("", False)])
def test_a_plain_request_id_is_kept_and_logged(toy, capsys, given, kept):
    request_id = toy.post("/v1/sum", json={}, headers={"X-Request-ID": given}).headers["x-request-id"]
    (line,) = logged(capsys)
    assert (request_id == given) == kept
    assert line.pop("time").endswith("Z")
    assert line.pop("duration_ms") > 0
    assert line == {"level": "info", "event": "request", "request_id": request_id} | {
        "method": "POST",
        "route": "/v1/sum",
        "status": 200,
    }


@pytest.mark.parametrize("cost", [0, 1], ids=["inline", "worker"])
def test_a_bug_is_a_500_whose_log_has_the_place_but_not_the_message(toy, capsys, cost):
    response = toy.post("/v1/sum", json={"then": "crash", "note": SECRET, "cost": cost})
    (line,) = logged(capsys)
    assert (response.status_code, response.json()["code"]) == (500, "internal_error")
    assert (line["level"], line["status"], line["trace"][-1]) == ("error", 500, "ValueError")
    assert line["trace"][-2].endswith(" in add")
    assert "Siti" not in response.text + str(line)


def test_a_callers_text_reaches_neither_the_log_nor_the_metrics(toy, capsys):
    toy.get(f"/{SECRET}?name={SECRET}")
    toy.request("SITI", "/health")
    toy.post("/v1/sum", json={SECRET: SECRET})
    lines = logged(capsys)
    assert [line["status"] for line in lines] == [404, 405, 422]
    assert "siti" not in (str(lines) + toy.get("/metrics").text).lower()


def test_a_higher_log_level_keeps_only_failures(capsys):
    with TestClient(toy_app(JIWA_LOG_LEVEL="warning")) as client:
        client.post("/v1/sum", json={})
        client.post("/v1/sum", json={"then": "crash"})
    assert [line["status"] for line in logged(capsys)] == [500]
