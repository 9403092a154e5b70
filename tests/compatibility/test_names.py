"""Code that was written against a generated client still compiles when the client is generated again."""

from tests.compatibility.names import names_in, saved_names


def test_every_released_operation_schema_and_field_keeps_its_name(client):
    released = saved_names()
    assert released >= {"POST /v1/policies/price Policies.post_policies_price", "Policy", "Policy.lives"}
    assert sorted(released - names_in(client.app.openapi())) == []
