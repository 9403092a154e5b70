import os

import pytest

from app.api.service import INLINE_BYTES, INLINE_VALUES, LIGHT_BYTES

JSON = {"Content-Type": "application/json"}


def faults(response):
    assert response.status_code == 422, response.text
    return [(fault["pointer"], fault["code"]) for fault in response.json()["errors"]]


def test_a_small_request_is_answered_by_the_server_itself(toy):
    assert toy.post("/v1/sum", json={"numbers": [1, 2.5]}).json() == {"total": 3.5, "process": os.getpid(), "note": ""}


def test_larger_requests_go_to_the_light_worker_and_then_to_the_heavy_ones(toy):
    def process(cost=0, size=0):
        return toy.post("/v1/sum", json={"cost": cost, "note": "x" * size}).json()["process"]

    light = {process(cost=0.1), process(size=INLINE_BYTES)}
    heavy = {process(cost=1), process(size=LIGHT_BYTES), process(cost=1, size=INLINE_BYTES)}
    assert len(light) == 1
    assert light.isdisjoint(heavy)
    assert os.getpid() not in light | heavy


def test_a_short_body_with_many_values_leaves_the_server_too(toy):
    assert toy.post("/v1/sum", json={"numbers": [0] * (INLINE_VALUES - 10)}).json()["process"] == os.getpid()
    assert toy.post("/v1/sum", json={"numbers": [0] * INLINE_VALUES}).json()["process"] != os.getpid()


def test_a_request_over_the_cost_limit_is_refused(toy):
    assert faults(toy.post("/v1/sum", json={"cost": 10.5})) == [("/cost", "too_costly")]


@pytest.mark.parametrize("padding", [0, INLINE_BYTES], ids=["inline", "worker"])
def test_a_refusal_lists_the_first_hundred_faults_and_counts_all(toy, padding):
    response = toy.post("/v1/sum", json={"numbers": ["1"] * 150, "note": "x" * padding})
    assert faults(response) == [(f"/numbers/{position}", "wrong_type") for position in range(100)]
    assert response.json()["error_count"] == 150


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        (b"", ("", "invalid_json")),
        (b'{"note": "\xff"}', ("", "invalid_json")),
        (b'{"note": "\\ud800"}', ("", "invalid_json")),
        (b"[]", ("", "wrong_type")),
        (b'{"cost": NaN}', ("/cost", "not_finite")),
        (b'{"cost": 1e999}', ("/cost", "not_finite")),
        (b'{"cost": 1, "cost": 2}', ("/cost", "duplicate_key")),
        (b"[" * 100_000, ("", "nested_too_deep")),
        (b'{"numbers": [1e308, 1e308]}', ("", "not_finite")),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_malformed_body_is_refused(toy, body, fault):
    assert faults(toy.post("/v1/sum", content=body, headers=JSON)) == [fault]


@pytest.mark.parametrize(
    ("method", "path", "headers", "status", "code"),
    [
        ("GET", "/nowhere", {}, 404, "not_found"),
        ("POST", "/v1/sum/", JSON, 404, "not_found"),
        ("GET", "/docs/static/nothing.js", {}, 404, "not_found"),
        ("GET", "/v1/sum", {}, 405, "method_not_allowed"),
        ("POST", "/v1/sum", {}, 415, "unsupported_media_type"),
        ("POST", "/v1/sum", {"Content-Type": "text/plain"}, 415, "unsupported_media_type"),
        ("POST", "/v1/sum", JSON | {"Content-Encoding": "gzip"}, 415, "unsupported_encoding"),
    ],
)
def test_every_error_is_a_problem(toy, method, path, headers, status, code):
    response = toy.request(method, path, headers=headers, content=b"{}")
    problem = response.json()
    assert response.headers["content-type"] == "application/problem+json"
    assert (response.status_code, problem["status"], problem["code"]) == (status, status, code)
    assert problem["request_id"] == response.headers["x-request-id"]


def test_a_wrong_method_is_told_the_right_one(toy):
    assert toy.put("/v1/sum").headers["allow"] == "POST"


def test_the_content_type_may_have_a_charset_and_capitals(toy):
    response = toy.post("/v1/sum", content=b"{}", headers={"Content-Type": "Application/JSON; charset=utf-8"})
    assert response.status_code == 200


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize(("size", "status"), [(1_000_000, 200), (1_000_001, 413)])
def test_the_body_limit_is_exact(toy, chunked, size, status):
    body = b"{}".ljust(size)
    assert toy.post("/v1/sum", content=iter([body]) if chunked else body, headers=JSON).status_code == status


def test_format_asks_for_a_file(toy):
    response = toy.post("/v1/sum?format=csv", json={"numbers": [1, 2]})
    assert response.text == "total\n3.0\n"
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    assert response.headers["content-disposition"] == 'attachment; filename="sum.csv"'


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("format=xlsx", "unknown_format"),
        ("detail=summary", "unknown_parameter"),
        ("format=csv&format=json", "unknown_parameter"),
    ],
)
def test_a_query_that_would_be_ignored_is_refused(toy, query, code):
    assert faults(toy.post(f"/v1/sum?{query}", json={})) == [("", code)]


@pytest.mark.parametrize(("sheet", "read_as"), [("2", 2), ("Data", "Data"), ('"2"', "2"), ("", None)])
def test_each_part_of_a_form_is_read_as_its_field_asks(toy, sheet, read_as):
    parts = {"start": '{"numbers": [10]}', "label": "007", "sheet": sheet}
    answer = toy.post("/v1/sum", files={"file": ("ibu é.csv", b"1 2")}, data=parts).json()
    assert (answer["total"], answer["note"]) == (13, repr(("ibu é.csv", "007", read_as)))
    assert answer["process"] != os.getpid()


def test_a_json_part_may_be_sent_as_a_file(toy):
    files = {"file": ("a.csv", b"1"), "start": ("start.json", b'{"numbers": [10]}', "application/json")}
    assert toy.post("/v1/sum", files=files).json()["total"] == 11


def test_an_empty_json_part_from_swagger_ui_is_left_out(toy):
    files = {"file": ("a.csv", b"1"), "start": ("blob", b"", "application/json")}
    assert toy.post("/v1/sum", files=files).json()["total"] == 1


def test_an_upload_arrives_byte_for_byte(toy):
    content = bytes(range(256)) * 3000 + b"\r\n--\r\n"
    assert toy.post("/v1/sum?format=csv", files={"file": ("a.xlsx", content)}).content == content


FILE = ("file", ("a.csv", b"1"))


@pytest.mark.parametrize(
    ("parts", "fault"),
    [
        ([("label", (None, "x"))], ("/file", "missing")),
        ([FILE, FILE], ("/file", "duplicate_key")),
        ([FILE, ("lable", (None, "x"))], ("/lable", "unknown_field")),
        ([FILE, ("label", (None, b"\xff"))], ("/label", "invalid_text")),
        ([FILE, ("start", (None, "{"))], ("/start", "invalid_json")),
        ([FILE, ("start", (None, '{"cost": NaN}'))], ("/start/cost", "not_finite")),
        ([FILE, ("start", (None, '{"numbers": [true]}'))], ("/start/numbers/0", "wrong_type")),
        ([(f"part{number}", (None, "1")) for number in range(51)], ("", "too_many")),
    ],
)
def test_a_faulty_form_is_refused_at_its_part(toy, parts, fault):
    assert faults(toy.post("/v1/sum", files=parts)) == [fault]


WHOLE_FORM = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n1 2\r\n--b--\r\n'


@pytest.mark.parametrize(
    ("parameter", "body"),
    [
        ("", WHOLE_FORM),
        ("; boundary=other", WHOLE_FORM),
        ("; boundary=b", b""),
        ("; boundary=b", WHOLE_FORM[:-10]),
        ("; boundary=b", b"--b\r\n\r\n1\r\n--b--\r\n"),
    ],
    ids=["no boundary", "wrong boundary", "empty", "cut short", "no name"],
)
def test_a_broken_form_is_refused(toy, parameter, body):
    response = toy.post("/v1/sum", content=body, headers={"Content-Type": f"multipart/form-data{parameter}"})
    assert faults(response) == [("", "invalid_form")]
