"""Mirror images: of a table, and of a value of a target."""

import math
from typing import Any

import numpy as np

from fourfold.kernel.kind import about
from fourfold.kernel.table import Table
from fourfold.kernel.targets import Target


def mirror(kind: type[Table], batch: Any) -> Any:
    """Unless the kind says otherwise: turn measurements over, or else reverse the groups."""
    declared = about(kind)
    roles = [axis.role for axis in declared.axes]
    if declared.mirror:
        return declared.mirror(batch)
    if "measurement" in roles:
        return batch.swapaxes(-2, -1)
    if "groups" in roles:
        return np.flip(batch, roles.index("groups") - len(roles))
    return np.flip(batch, -min(2, len(kind.shape)))


def mirrored_values(target: Target, values: Any) -> Any:
    bottom, top = target.domain
    if target.log_scale:
        return 1 / values
    return (bottom + top if math.isfinite(top - bottom) else 0) - values
