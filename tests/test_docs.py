"""Runs the examples in the README and docs/.

A JSON block after a line `<!-- POST /v1/route -->` is posted. A block after `<!-- answer -->` is a part of the answer
to the request before it: some of its fields, and the first items of its lists, to the digits shown.
"""

import json
import re
from decimal import Decimal

import pytest

from tests.servers import ROOT

MARK = re.compile(r"^<!-- (?:POST (\S+)|answer) -->$(?:\s*```json\n(.*?)^```)?", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples_in(page):
    text, examples = page.read_text("utf-8"), []
    for mark in MARK.finditer(text):
        path, block = mark.groups()
        if path:
            line = text.count("\n", 0, mark.start()) + 1
            examples.append(pytest.param(path, block, [], id=f"{page.name}:{line}"))
        else:
            examples[-1].values[2].append(block)
    return examples


def differences(shown, actual, pointer=""):
    if isinstance(shown, dict) and isinstance(actual, dict):
        for key, value in shown.items():
            if key in actual:
                yield from differences(value, actual[key], f"{pointer}/{key}")
            else:
                yield f"{pointer}/{key} is not in the answer"
    elif isinstance(shown, list) and isinstance(actual, list) and (0 < len(shown) <= len(actual)):
        for position, value in enumerate(shown):
            yield from differences(value, actual[position], f"{pointer}/{position}")
    elif isinstance(shown, Decimal) and type(actual) in (int, float):
        half_digit = Decimal(1).scaleb(shown.as_tuple().exponent) / 2
        # The last digits of a figure that is shown in full differ between processors.
        if abs(Decimal(actual) - shown) > half_digit + abs(shown) * Decimal("1e-12"):
            yield f"{pointer} is {actual}, not {shown}"
    elif type(shown) is not type(actual) or shown != actual:
        yield f"{pointer} is {actual!r}, not {shown!r}"


def read_shown(block):
    return json.loads(block, parse_float=Decimal, parse_int=Decimal)


@pytest.mark.parametrize(("path", "body", "answers"), [example for page in PAGES for example in examples_in(page)])
def test_an_example_gives_the_answer_shown(shop, path, body, answers):
    assert None not in [body, *answers], "a ```json block must follow the mark"
    response = shop.post(path, content=body, headers={"Content-Type": "application/json"})
    assert response.status_code == 200, response.text
    for block in answers:
        assert list(differences(read_shown(block), response.json())) == []


@pytest.mark.parametrize(
    ("shown", "agrees"),
    [
        ('{"a": 2.35}', True),
        ('{"a": 2}', True),
        ('{"b": [1]}', True),
        ('{"a": 2.34}', False),
        ('{"a": 2.3500}', False),
        ('{"b": []}', False),
        ('{"b": [true]}', False),
        ('{"b": [1, 2, 3]}', False),
        ('{"c": null}', False),
    ],
)
def test_an_answer_is_compared_to_the_digits_shown(shown, agrees):
    assert (not list(differences(read_shown(shown), {"a": 2.3456, "b": [1, 2]}))) == agrees
