"""The soft edge of service, which takes the noise of sampling out of an area."""

from __future__ import annotations

import numpy as np

from ....units import Array

SOFT_EDGE_DB = 2.0


def served_share(margin_db: Array) -> Array:
    """How much of a cell counts as served, when its wanted field lies so far above the usable one."""
    from scipy.special import ndtr

    return np.asarray(ndtr(margin_db / SOFT_EDGE_DB))
