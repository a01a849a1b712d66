"""Where a station's service ends on each bearing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..terrain.geodesy import destination
from ..terrain.surface import WATER
from ..units import Array
from .sited_station import SitedStation

_FIRST_REACH_KM = 60.0
_LEAST_HALVINGS = 4
_MOST_HALVINGS = 8
_CLOSE_DB = 0.1


class ServiceEdge(NamedTuple):
    """Per bearing: the distance and the field there, both NaN where nothing is served, and whether terrain lacks."""

    distance_km: Array
    field_dbuvm: Array
    terrain_missing: Array


def farthest_km(sited: SitedStation) -> float:
    return 960.0 if sited.uses_terrain else 3840.0


def _served_nodes(
    sited: SitedStation, bearing_deg: Array, threshold_dbuvm: float, reach_km: float
) -> tuple[Array, Array]:
    """The distances of the nodes of a fan, and for each radial a row that says which of them are served."""
    fan = sited.site.fan(bearing_deg, reach_km)
    wanted = np.ones(fan.height_m.shape, bool)
    wanted[:, :2] = False
    prediction = sited.model.radials(sited.link, fan, wanted)
    row, column = np.nonzero(wanted)
    served = sited.field_dbuvm(bearing_deg[row], fan.distance_km[column], prediction) >= threshold_dbuvm
    return fan.distance_km[2:], served.reshape(len(bearing_deg), -1)


def _last_served_node(sited: SitedStation, bearing_deg: Array, threshold_dbuvm: float, reach_km: float) -> Array:
    node_km, served = _served_nodes(sited, bearing_deg, threshold_dbuvm, reach_km)
    unserved = 0 if sited.settings.has_sky_model else -1
    balance = np.cumsum(np.where(served, 1, unserved), axis=1)
    return np.where(balance.max(axis=1) > 0, node_km[balance.argmax(axis=1)], np.nan)


def service_edge(sited: SitedStation, bearing_deg: Array, threshold_dbuvm: float) -> ServiceEdge:
    """The point on each radial at which the field falls through the threshold.

    Over hills it does so many times. The crossing taken is the one that best parts served ground from unserved:
    inside it the served length exceeds the unserved by the most. A sky wave skips the ground near its site, so its
    last crossing is taken.
    """
    reach_km = farthest_km(sited) if sited.settings.has_sky_model else _FIRST_REACH_KM
    edge_km = _last_served_node(sited, bearing_deg, threshold_dbuvm, reach_km)
    while reach_km < farthest_km(sited) and (farther := edge_km > 0.5 * reach_km).any():
        reach_km *= 2.0
        edge_km[farther] = _last_served_node(sited, bearing_deg[farther], threshold_dbuvm, reach_km)

    served = ~np.isnan(edge_km)
    bearing = bearing_deg[served]
    near_km = edge_km[served]
    stride_km = sited.site.step_km
    excess_db = np.full(len(bearing), np.inf)
    rough = np.arange(len(bearing))
    for halving in range(1, _MOST_HALVINGS + 1):
        stride_km /= 2.0
        trial_db = sited.field_at(bearing[rough], near_km[rough] + stride_km) - threshold_dbuvm
        moved = rough[trial_db >= 0.0]
        near_km[moved] = near_km[moved] + stride_km
        excess_db[moved] = trial_db[trial_db >= 0.0]
        # On the edge of a shadow the field falls steeply, so the search goes on there.
        if halving >= _LEAST_HALVINGS and not (rough := rough[excess_db[rough] > _CLOSE_DB]).size:
            break
    edge_km[served] = near_km
    return _edge_at(sited, bearing_deg, edge_km)


def _edge_at(sited: SitedStation, bearing_deg: Array, edge_km: Array) -> ServiceEdge:
    served = ~np.isnan(edge_km)
    profiles, prediction = sited.paths(bearing_deg[served], edge_km[served])
    field = np.full(len(served), np.nan)
    missing = np.zeros(len(served), bool)
    field[served] = sited.field_dbuvm(bearing_deg[served], edge_km[served], prediction)
    missing[served] = [not profile.is_complete for profile in profiles]
    return ServiceEdge(edge_km, field, missing)


def drawn_back_to_land(
    sited: SitedStation, bearing_deg: Array, edge: ServiceEdge, threshold_dbuvm: float
) -> ServiceEdge:
    """Where the edge lies on open water, the last served land before it. A radial that has none serves nothing."""
    site = sited.site
    served = np.flatnonzero(~np.isnan(edge.distance_km))
    places = destination(site.lat, site.lon, bearing_deg[served], edge.distance_km[served])
    wet = served[sited.surface_at(*places) == WATER]
    if not wet.size:
        return edge
    edge_km = edge.distance_km.copy()
    node_km, is_served = _served_nodes(sited, bearing_deg[wet], threshold_dbuvm, float(edge_km[wet].max()))
    row, column = np.nonzero(is_served & (node_km <= edge_km[wet, None]))
    is_dry = sited.surface_at(*destination(site.lat, site.lon, bearing_deg[wet][row], node_km[column])) != WATER
    edge_km[wet] = np.nan
    np.fmax.at(edge_km, wet[row[is_dry]], node_km[column[is_dry]])
    return _edge_at(sited, bearing_deg, edge_km)
