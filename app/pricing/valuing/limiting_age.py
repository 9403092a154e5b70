"""A law of mortality has no last age, so it is closed at one. This finds whether that matters to a price."""

from dataclasses import replace

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.lives.mortality import LAW_LAST_AGE
from app.pricing.basis.mortality import rate_book, tabulate
from app.pricing.policies.model_points import Risks
from app.pricing.product.product import Product
from app.pricing.valuing.batch import Batch
from app.schemas.workings import Notice

CLOSURE: Notice = {
    "code": "law_closed_at_130",
    "detail": "A law is closed with a rate of 1 at age 130, and enough lives reach that age to move the premium by "
    "more than 1e-9 of itself. Check the law's parameters, or end the cover earlier.",
}


def moved_by_closure(product: Product, risks: Risks, years: Ints | int, figures: Floats) -> bool:
    """Whether any premium would differ by more than 1e-9 if the laws ran on past the age that closes them."""
    if not any(sources[0].law for sources in product.sources):
        return False
    suspect, lives = np.zeros(len(risks), bool), list(risks.lives)
    for index, life in enumerate(risks.lives):
        if law := product.sources[index][0].law:
            lives[index] = replace(life, book=rate_book(tabulate(law, 2 * LAW_LAST_AGE)))
            rows = np.flatnonzero((life.age + years >= LAW_LAST_AGE) & ~np.isnan(figures[0]))
            for block in np.array_split(rows, len(rows) // 2000 + 1):
                old = life.take(block)
                before = np.arange(LAW_LAST_AGE) < LAW_LAST_AGE - old.age[:, None]
                suspect[block] |= np.prod(1 - old.rates(LAW_LAST_AGE), axis=1, where=before) > 1e-30
    if not suspect.any():
        return False
    rows = np.flatnonzero(suspect)
    extended = Batch(product, replace(risks, lives=lives).take(rows)).value()[:6]
    return not np.allclose(extended, figures[:6, rows], rtol=1e-9, atol=0)
