"""Resolves a request's `status`."""

from app.engine.models.joint_law import Status
from app.errors import Faults
from app.schemas.product import benefits as schemas


def resolve_status(spec: schemas.Status | None, default: Status, lives: int, pointer: str, faults: Faults) -> Status:
    everyone = tuple(range(lives))
    if spec is None:
        return default
    if isinstance(spec, str):
        return Status(everyone, lives if spec == "joint_life" else 1)
    if isinstance(spec, schemas.OneLife):
        check_life(spec.life, lives, f"{pointer}/life", faults)
        return Status((spec.life,), 1)
    if spec.at_least > lives:
        faults.add(f"{pointer}/at_least", "out_of_range", f"The policy has {lives} lives. Use {lives} or fewer.")
    return Status(everyone, spec.at_least)


def check_life(life: int, lives: int, pointer: str, faults: Faults) -> None:
    if life >= lives:
        faults.add(pointer, "no_such_life", f"Lives are numbered from 0. Use a number from 0 to {lives - 1}.")
