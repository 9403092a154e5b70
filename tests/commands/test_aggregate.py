import json

import pytest

from app.examples import EXAMPLES

ROUTE = "/v1/aggregate-claims/distribution"
TERMS, MEMBERS = EXAMPLES / "aggregate/members-terms.json", EXAMPLES / "aggregate/members.csv"


@pytest.mark.parametrize("name", ["three-policies", "random-benefits", "group-life"])
def test_the_command_and_the_route_agree(jiwa, client, name):
    path = EXAMPLES / f"aggregate/{name}.json"
    answer = client.post(ROUTE, json=json.loads(path.read_text())).json()
    assert json.loads(jiwa("aggregate", path).output) == answer
    assert answer["warnings"] == []


def test_they_agree_on_a_file_of_members(jiwa, client):
    terms = json.loads(TERMS.read_text())
    parts = {name: value if isinstance(value, str) else json.dumps(value) for name, value in terms.items()}
    answer = client.post(ROUTE, data=parts, files={"file": MEMBERS.read_bytes()}).json()
    assert json.loads(jiwa("aggregate", TERMS, "--members", MEMBERS).output) == answer
    assert answer["file"]["rows"] == 8


def test_options_reach_the_reader(jiwa, tmp_path):
    (tmp_path / "terms.json").write_text("{}")
    (tmp_path / "members.csv").write_text("q;Santunan Duka\n1;500.000\n")
    options = ["--decimal-mark", "comma", "--columns", "Santunan Duka=benefit"]
    outcome = jiwa("aggregate", tmp_path / "terms.json", "--members", tmp_path / "members.csv", *options)
    assert json.loads(outcome.output)["mean"] == 500_000


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ([EXAMPLES / "aggregate/group-life.json", "--members", MEMBERS], 3, "The members come from --members"),
        ([TERMS], 3, "/members: Add `members`"),
        ([TERMS, "--delimiter", "comma"], 2, "need --members"),
    ],
)
def test_members_come_from_one_place(jiwa, words, status, message):
    outcome = jiwa("aggregate", *words)
    assert (outcome.status, outcome.output) == (status, b"")
    assert message in outcome.errors


def test_the_output_does_not_replace_the_members(jiwa, tmp_path):
    (members := tmp_path / "members.txt").write_bytes(MEMBERS.read_bytes())
    assert jiwa("aggregate", TERMS, "--members", members, "-o", members).status == 2
    assert members.read_bytes() == MEMBERS.read_bytes()
