"""The question "one large crew or several small ones?" and its answer."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import CrewSize, FieldError, Omittable, Output
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.results.evaluation import Result


class PoolingRequest(RepairmanRequest):
    """One group of machines and a crew, to be split into equal pools."""

    pool_sizes: Omittable[Annotated[list[CrewSize], Field(min_length=1, max_length=limits.POOL_SIZES)]] = None
    """Numbers of repairmen in one pool. Absent: every size that divides crew and machines evenly."""

    @model_validator(mode="after")
    def _divides_evenly(self) -> Self:
        for field in ("shifts", "crews"):
            if getattr(self, field) is not None:
                raise FieldError(
                    f"Pooling splits one constant crew. Give `repairmen` in place of `{field}`.", field
                )
        for field in ("parts", "equipment", "backlog", "lines", "cover"):
            if getattr(self, field):
                detail = (
                    f"Pools that share `{field}` are not independent, so pooling cannot judge them. Remove "
                    "it, or give each pool a group and a crew with a skill of its own, and use `evaluate`."
                )
                raise FieldError(detail, field)
        if len(self.machines) > 1:
            raise FieldError("Pooling splits one group of like machines. Give exactly one.", "machines")
        possible = self.even_pool_sizes
        for index, size in enumerate(self.pool_sizes or ()):
            if size not in possible:
                raise FieldError(
                    f"Pools of {size} do not divide the repairmen, machines and spares evenly, or are "
                    "too small for a team. "
                    f"Choose from {str(possible)[1:-1]}.",
                    *("pool_sizes", index),
                )
        return self

    @property
    def even_pool_sizes(self) -> list[int]:
        """Every pool size that divides the crew, the machines and the spares evenly, and holds any team."""
        group = self.machines[0]
        most_pools = math.gcd(self.crew_size, group.count, group.spares)
        sizes = [self.crew_size // pools for pools in range(most_pools, 0, -1) if most_pools % pools == 0]
        return [size for size in sizes if size >= self.largest_team]


class PoolOption(Output):
    """One way to split the crew."""

    pool_size: int
    """Number of repairmen in one pool."""
    pools: int
    """Number of pools."""
    result: RepairmanEvaluation
    """How the whole plant performs."""


class Pooling(Result):
    """One large crew beside several small ones."""

    options: list[PoolOption]
    """The ways to split the crew, in the order asked for, otherwise by ascending pool size."""
