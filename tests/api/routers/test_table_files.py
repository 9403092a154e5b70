import json

from app.examples import EXAMPLES

EXAMPLE = EXAMPLES / "tables" / "own-table.csv"


def test_a_copy_per_mille_gives_the_very_rates_of_the_shipped_table(client, tables):
    rows = "".join(f"{age};{rate * 1000:.2f}\n" for age, rate in enumerate(tables["tmi-2019"].columns["male"].qx))
    file = ("tmi_wanita.csv", "Usia;qx\n" + rows.replace(".", ","))
    answer = client.post("/v1/tables/parse", files={"file": file}, data={"rates_are": "per_mille"}).json()
    assert [warning["code"] for warning in answer["warnings"]] == ["other_sex"]
    assert answer["tables"][0]["mortality"] == client.get("/v1/tables/tmi-2019").json()["rates"]["male"]


def test_a_faulty_file_is_a_problem_that_names_the_option(client):
    response = client.post("/v1/tables/parse", files={"file": ("t.csv", "x;lx\n0;100.000\n1;99.476\n")})
    assert (response.status_code, response.json()["errors"][0]["pointer"]) == (422, "/decimal_mark")


def test_the_command_answers_as_the_route_does(client, jiwa):
    left_alone = "qx Wanita (‰)="
    status, output, _ = jiwa("tables", "parse", EXAMPLE, "--decimal-mark", "comma", "--columns", left_alone)
    options = {"decimal_mark": "comma", "columns": json.dumps([left_alone])}
    response = client.post("/v1/tables/parse", files={"file": EXAMPLE.read_bytes()}, data=options)
    assert (status, json.loads(output)) == (0, response.json())
    assert [table["sex"] for table in response.json()["tables"]] == ["male"]
