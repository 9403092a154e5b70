from datetime import date, timedelta

import numpy as np
import pytest

from app.engine.lives.ages import age_at
from tests.reference.dates import plain_age


@pytest.mark.parametrize("basis", ["last_birthday", "nearest_birthday", "next_birthday"])
@pytest.mark.parametrize("year", [1896, 1968, 1996])
def test_ages_agree_with_a_calendar_on_every_day_around_a_leap_year(basis, year):
    births = [date(year, *day) for day in [(1, 1), (2, 28), (2, 29), (3, 1), (3, 31), (8, 29), (8, 31), (12, 31)]]
    pairs = [(born, date(year + 3, 1, 1) + timedelta(days)) for born in births for days in range(1100)]
    born, issued = np.array(pairs, "datetime64[D]").astype(np.int64).T
    assert age_at(born, issued, basis).tolist() == [plain_age(*pair, basis) for pair in pairs]
