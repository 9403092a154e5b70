"""Resolves a request's `dependence` into a joint law."""

from app.engine.copulas.families import FAMILIES
from app.engine.copulas.joint import INDEPENDENT, Dependence
from app.schemas import copulas as schemas


def resolve_dependence(spec: schemas.Dependence | None, lives: int, pointer: str = "/dependence") -> Dependence:
    if spec is None or spec.family == "independence" or lives == 1:
        return INDEPENDENT
    family = FAMILIES[spec.family]
    copula = family.from_tau(spec.tau) if spec.tau is not None else family(spec.theta or -(spec.alpha or 0))
    return Dependence(copula, spec.applied_to == "survival")
