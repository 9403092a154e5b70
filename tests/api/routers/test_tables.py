def test_the_list_has_every_table(client, tables):
    assert [table["id"] for table in client.get("/v1/tables").json()["tables"]] == list(tables)


def test_a_table_comes_with_its_rates(client, tables):
    answer = client.get("/v1/tables/tmi-2019").json()
    assert answer["rates"]["female"]["qx"] == tables["tmi-2019"].columns["female"].qx.tolist()


def test_an_unknown_table_is_a_404_that_names_the_nearest(client):
    response = client.get("/v1/tables/tmi2019")
    assert (response.status_code, response.json()["code"]) == (404, "unknown_table")
    assert "tmi-2019" in response.json()["detail"]
