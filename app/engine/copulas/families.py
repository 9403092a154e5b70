"""The copula families by name."""

from app.engine.copulas.base import Copula
from app.engine.copulas.clayton import Clayton
from app.engine.copulas.frank import Frank
from app.engine.copulas.gaussian import Gaussian
from app.engine.copulas.gumbel import Gumbel
from app.engine.copulas.independence import Independence
from app.engine.copulas.joe import Joe

__all__ = ["FAMILIES", "Copula"]

FAMILIES: dict[str, type[Copula]] = {
    family.name: family for family in (Independence, Frank, Clayton, Gumbel, Joe, Gaussian)
}
