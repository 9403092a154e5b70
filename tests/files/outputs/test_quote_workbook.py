"""LibreOffice recalculates a quote's workbook to the engine's figures."""

import io
import json
import subprocess

import openpyxl
import pytest

from app.examples import EXAMPLES
from app.jobs.downloads import quote_xlsx
from app.pricing.quote.answer import price_policy
from app.schemas.parsing import validate
from app.schemas.policies.policy import Policy
from tests.tools import require_program

REQUESTS = {path.stem: json.loads(path.read_text()) for path in (EXAMPLES / "policies").glob("*.json")}
ENDOWMENT = REQUESTS["endowment-with-expenses"]
REQUESTS["refund-and-step"] = ENDOWMENT | {
    "benefits": [{"type": "survival"}, {"type": "premium_refund", "fraction": 0.8}],
    "premium": {"frequency": 4, "pattern": {"type": "arithmetic", "step_share_of_level": -0.05}, "round_to": 500},
}
REQUESTS["at-once-by-factor"] = ENDOWMENT | {
    "interest": {"type": "spot_curve", "rates": [0.05, 0.06]},
    "benefits": [{"type": "death", "timing": "immediate"}, {"type": "premium_refund", "on": "survival"}],
    "premium": {
        "frequency": 12,
        "modal_factor": 0.0875,
        "pattern": {"type": "geometric", "rate": 0.04},
        "round_to": 100,
        "rounding": "up",
    },
}
NEW_INPUTS = {"sum_assured": 3e8, "interest": 0.07}
HEADLINES = {"B6": "net_single", "B7": "net_annual", "B8": "gross_annual", "B9": "instalment"}


def workbook(request, context, **options):
    return openpyxl.load_workbook(io.BytesIO(quote_xlsx(validate(Policy, request), context)), **options)


@pytest.fixture(scope="module")
def recalculated(context, tmp_path_factory):
    """openpyxl drops the stored results of formulas, so every figure that comes back is LibreOffice's own."""
    office, folder = require_program("soffice", "libreoffice"), tmp_path_factory.mktemp("workbooks")
    for name, request in REQUESTS.items():
        workbook(request, context).save(folder / f"{name}.xlsx")
    edited = workbook(REQUESTS["refund-and-step"], context)
    edited["Premium"]["B2"], edited["Premium"]["B3"] = NEW_INPUTS.values()
    edited.save(folder / "edited.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [
        office,
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        folder / "done",
        *folder.glob("*.xlsx"),
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return {path.stem: openpyxl.load_workbook(path, data_only=True) for path in (folder / "done").iterdir()}


def assert_headlines(book, request, context):
    premium = price_policy(validate(Policy, request), context)["premium"]
    found = {figure: book["Premium"][cell].value for cell, figure in HEADLINES.items()}
    assert found == pytest.approx({figure: premium[figure] for figure in found}, rel=1e-11)


@pytest.mark.parametrize("name", REQUESTS)
def test_every_formula_recalculates_to_the_figure_stored_with_it(recalculated, context, name):
    assert_headlines(recalculated[name], REQUESTS[name], context)
    for sheet in workbook(REQUESTS[name], context, data_only=True).worksheets[:3]:
        for stored, found in zip(sheet.values, recalculated[name][sheet.title].values, strict=True):
            close = [pytest.approx(cell, rel=1e-11) if isinstance(cell, float) else cell for cell in stored]
            assert list(found) == close, sheet.title


def test_new_inputs_give_the_price_of_that_policy(recalculated, context):
    assert_headlines(recalculated["edited"], REQUESTS["refund-and-step"] | NEW_INPUTS, context)


def test_the_premium_and_present_values_are_formulas(context):
    book = workbook(ENDOWMENT, context)
    assert book.sheetnames == ["Premium", "Schedule", "Payments", "Reserves", "Basis"]
    assert {cell.data_type for cell in [*book["Premium"]["B"][5:], *book["Payments"]["G"][1:]]} == {"f"}
