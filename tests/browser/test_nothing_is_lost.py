"""What was entered keeps its meaning, and can be brought back."""

import pytest

THREE = {
    "lives": [
        {"age": age, "sex": sex, "mortality": "tmi-2019"} for age, sex in [(60, "male"), (30, "female"), (50, "male")]
    ],
    "interest": 0.05,
    "term": 10,
    "sum_assured": 100_000_000,
    "status": {"life": 1},
    "benefits": [{"type": "death"}],
}


def test_inputs_come_back_as_they_were_typed(bench):
    bench.enter({"Term in years": "7", "Sum assured": "2 M"})
    bench.example(1)
    bench.enter({"Term in years": "8"})
    bench.load(THREE)
    bench.enter({"Worked example": "Your own inputs"})
    assert bench.field("Term in years").input_value() == "8"
    earlier = bench.field("Worked example").locator("option", has_text="Your earlier inputs").last
    bench.enter({"Worked example": earlier.text_content()})
    bench.settle()
    assert [bench.field(label).input_value() for label in ("Term in years", "Sum assured")] == ["7", "2 M"]
    assert "not a number" in bench.description("Sum assured")


def test_a_cover_stays_with_its_life_when_another_is_removed(bench):
    bases = {"mortality": ["tmi-1999", "tmi-2011", "tmi-2019"]}
    bench.load(THREE | {"reserving": {"type": "net", "assumptions": bases}})
    hers = bench.figure("Net annual premium")
    bench.enter({"In force while": "Joint life"})
    bench.button("Remove life 0").first.click()
    bench.enter({"In force while": "One life"})
    bench.press()
    assert bench.figure("Net annual premium") == hers
    request = bench.request()
    assert (request["status"], request["reserving"]["assumptions"]["mortality"]) == (
        {"life": 0},
        bases["mortality"][1:],
    )

    bench.button("Remove life 0").first.click()
    bench.press()
    assert "was removed" in bench.description("Life number")
    assert bench.state() == "refused"


def test_every_field_that_names_a_life_follows_it(bench):
    follow = """async (request) => {
      const { Form } = await import("./workbench/form/form.js");
      const form = new Form((await import("./workbench/specs/policy.js")).policySpec, request);
      form.node.querySelector(".remove").click();
      return form.read();
    }"""

    def naming(life):
        return THREE | {
            "lives": THREE["lives"][2 - life :],
            "status": {"life": life},
            "premium": {"status": {"life": life}},
            "deaths": [{"life": life, "year": 2}],
            "benefits": [
                {"type": "survivor_annuity", "life": life, "share": 1},
                {"type": "annuity", "share": 1, "status": {"life": life}, "reversion": {"life": life, "share": 1}},
            ],
        }

    assert bench.page.evaluate(follow, naming(2)) == naming(1)


@pytest.mark.parametrize("cells", ["100\n200", "100\t200"])
def test_two_cells_pasted_into_one_field_do_not_join(bench, cells):
    bench.paste("Sum assured", cells)
    bench.press()
    assert "several cells" in bench.description("Sum assured")
