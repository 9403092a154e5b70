"""A profit test for every combination of some axes' values."""

from typing import cast

from app.pricing.context import Context
from app.pricing.profit_test.summary import ProfitTests
from app.pricing.sweeps.cells import Swept, sweep
from app.schemas.profit_tests import ProfitGrid, ProfitGridAnswer, ProfitTest


def profit_grid(request: ProfitGrid, context: Context) -> ProfitGridAnswer:
    return cast(ProfitGridAnswer, profit_cells(request, context).answer)


def profit_cells(request: ProfitGrid, context: Context) -> Swept:
    return sweep(request, ProfitTest, ProfitTests, context, with_rates=True)
