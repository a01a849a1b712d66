"""Stations in free space, and their losses summed again on a flat plane, without the engine."""

from dataclasses import replace

import numpy as np
from helpers import (
    FREE_SPACE_DBUVM,
    GEOD,
    away,
    station,
)
from mastline import (
    Settings,
    StationList,
    protect,
)
from scipy.optimize import brentq
from scipy.stats import norm

BLOCK_MHZ, NEXT_BLOCK_MHZ = 225.648, 227.36
THRESHOLD, RATIO, ADJACENT_RATIO = 58, 15, -30
LOCATION_DB = norm.ppf(0.99) * 5.5 * 2**0.5
OURS = station(frequency_mhz=BLOCK_MHZ, erp_dbw=-10.0)
FREE_SPACE = Settings(model="free-space")


def dab(name="Theirs", bearing=90, km=150, frequency_mhz=BLOCK_MHZ, **columns):
    return station(name, *away(OURS, bearing, km), frequency_mhz, **{"erp_dbw": 0.0, **columns})


def study(*others, ours=OURS, **options):
    return protect(ours, StationList((ours, *others)), replace(FREE_SPACE, **options))


def row(found, name="Theirs"):
    return next(check for check in found.checks if check.victim == name)


class Plane:
    """Points 100 m apart round a victim, with everyone's antenna 90 m above them."""

    def __init__(self, victim):
        along = np.arange(-22, 22, 0.1) + 0.05
        self.victim, self.points = victim, (along[:, None] + 1j * along).ravel()

    def field(self, source):
        bearing, _, metres = GEOD.inv(self.victim.lon, self.victim.lat, source.lon, source.lat)
        km = np.abs(self.points - metres / 1000 * np.exp(1j * np.radians(bearing)))
        return FREE_SPACE_DBUVM - 30 + source.erp_dbw - 20 * np.log10(np.hypot(km, 0.09))

    def share(self, *nuisances):
        usable = 10 * np.log10(10 ** (THRESHOLD / 10) + sum(10 ** (each / 10) for each in nuisances))
        return norm.cdf((self.field(self.victim) - usable) / 2)

    def served_km2(self, *nuisances):
        return self.share(*nuisances).sum() * 0.01

    def margin_db(self, ours, *others, allowance=0.01):
        before = self.served_km2(*others)
        return brentq(lambda rise: 1 - self.served_km2(ours + rise, *others) / before - allowance, -80, 60, xtol=0.005)
