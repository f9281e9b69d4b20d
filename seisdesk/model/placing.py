"""Whether the place that a relocation gave an event still stands."""

import hashlib

from seisdesk.model.event import Event
from seisdesk.model.settings import LocationSettings
from seisdesk.model.station import Inventory
from seisdesk.model.velocity import VelocityModel


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def inputs_of(model: VelocityModel, settings: LocationSettings) -> str:
    """Plain numbers, so that stored placements outlast changes to the records' classes."""
    layers = [
        [float(x) for x in (a.depth_km, a.vp_km_s, a.vs_km_s, a.vp_gradient, a.vs_gradient)] for a in model.layers
    ]
    delays = [(each.station, each.p_s, each.s_s) for each in model.corrections.delays] if model.corrections else []
    has_field = bool(model.corrections and model.corrections.anomalies)
    fixed = settings.fix_depth_km, settings.origin_time, settings.solve_velocity
    return _digest(layers, model.flat_earth, delays, has_field, fixed)


def basis_of(event: Event, inventory: Inventory, inputs: str) -> str:
    """Of the picks that count, and where their stations are."""
    timed = (pick for pick in event.picks if not (pick.excluded or pick.is_for_magnitude))
    rows = (
        (
            pick.time_ns,
            pick.phase,
            float(pick.mean_uncertainty_s or 0),
            inventory.place_mark(pick.network, pick.station),
        )
        for pick in timed
    )
    return _digest(inputs, sorted(rows))
