"""Resolves a second basis: the policy's own, with some of its fields replaced."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

from app.errors import Fault, Faults, Refusal, moving_faults
from app.pricing.basis.basis import Basis
from app.pricing.basis.catalogue import Catalogue
from app.pricing.basis.dependence import is_from_birth, resolve_dependence
from app.pricing.basis.interest import resolve_interest
from app.pricing.policies.policy import ResolvedPolicy, sources_of
from app.schemas.basis.assumptions import Assumptions, GrossAssumptions


def resolve_assumptions(
    spec: Assumptions | None, policy: ResolvedPolicy, tables: Catalogue, pointer: str, columns: Collection[str] = ()
) -> Basis:
    """`pointer` is where the request gives them, and `columns` names the fields that rows will supply."""
    if spec is None:
        return policy.basis
    lives, faults = policy.request.lives, Faults()
    changes: dict[str, Any] = {"mortality_factor": tuple(spec.mortality_factor or ())}
    places = {f"/{name}": f"{pointer}/{name}" for name in ("dependence", "interest") if getattr(spec, name) is not None}
    if spec.mortality is not None:
        given, is_list, changes["mortality"] = spec.mortality, isinstance(spec.mortality, list), ()
        if isinstance(given, list) and len(given) != len(lives):
            detail = f"Give one table or law for all, or a list with one for each of the {len(lives)} lives."
            raise Refusal.at(f"{pointer}/mortality", "wrong_length", detail)
        for index, each in enumerate(given if isinstance(given, list) else [given] * len(lives)):
            old, own = f"/lives/{index}/mortality", f"{pointer}/mortality" + f"/{index}" * is_list
            places[old] = own
            with faults, moving_faults(partial(_moved, old, own)):
                changes["mortality"] += (sources_of(each, lives[index], index, tables, columns),)
    if spec.dependence:
        with faults, moving_faults(lambda fault: fault.within(pointer)):
            dependence = changes["dependence"] = resolve_dependence(spec.dependence, len(lives))
            changes["from_birth"] = is_from_birth(spec.dependence, dependence)
    faults.refuse_if_any()
    if spec.interest is not None:
        changes["interest"] = resolve_interest(spec.interest)
    if spec.fractional_ages:
        changes["fractional_ages"] = spec.fractional_ages
    if isinstance(spec, GrossAssumptions):
        changes |= {"expenses": spec.expenses or policy.basis.expenses, "lapses": tuple(spec.lapses or ())}
    return replace(policy.basis, places=tuple(places.items()), **changes)


def _moved(old: str, new: str, fault: Fault) -> Fault:
    return fault._replace(pointer=fault.pointer.replace(old, new))
