"""A catalogue's relocation from end to end."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from seisdesk.core.location.correcting import Corrector
from seisdesk.core.location.courses import Courses, on_plane
from seisdesk.core.location.locator import Locator
from seisdesk.core.relocation.basis import FIRST_GRID_GROUP
from seisdesk.core.relocation.correlated import linked_differences
from seisdesk.core.relocation.joint import Joint
from seisdesk.core.relocation.learning import HeldOut, learn, teachers
from seisdesk.core.relocation.noise import tail_weights
from seisdesk.core.relocation.rays import HELD, Absorption, Rays, priors_of, usable_rows
from seisdesk.core.relocation.refining import Refined, refine
from seisdesk.core.threads import in_chunks
from seisdesk.model.arrays import Floats
from seisdesk.model.catalogue import Catalogue
from seisdesk.model.findings import NoAnswer
from seisdesk.model.pick_table import PickTable
from seisdesk.model.progress import Progress
from seisdesk.model.relocation import Anchor, DifferentialTimes
from seisdesk.model.settings import LocationSettings
from seisdesk.model.station import Inventory
from seisdesk.model.times import SECOND_NS
from seisdesk.model.velocity import VelocityModel
from seisdesk.model.words import listed

_MOST_SOURCES = 300
_ALLOWANCE = 1.5  # on the shared variance, for the nodes that were left out and for rays that bend
_LEAST_REMAINING = 0.15


@dataclass(frozen=True)
class Relocation:
    """`covariance` is absolute. `layer_errors` are [wave, layer], as shares. `anomaly_sizes` are by spacing in km."""

    before: Catalogue
    after: Catalogue
    start: VelocityModel
    model: VelocityModel
    layer_errors: Floats
    anomaly_sizes: Mapping[float, float]
    covariance: Floats
    refined: Refined
    held_out: HeldOut | None
    teachers: int
    differential_times: int
    warnings: list[str] = field(default_factory=list)


def _set_anchors(locator: Locator, anchors: Mapping[str, Anchor]) -> None:
    """One with no depth is at the height of the nearest station that picked it."""
    locator.knowns["latitude"], links = np.nan, locator.linked.links.pairs
    for index, name in enumerate(locator.picks.event_ids):
        if anchor := anchors.get(name):
            own = locator.rows["link"][locator.picks.starts[index] : locator.picks.starts[index + 1]]
            sites = np.reshape(
                [(s.latitude, s.longitude, -s.elevation_m / 1000) for s, _ in (links[k] for k in own[own >= 0])],
                (-1, 3),
            )
            around = on_plane((anchor.latitude, anchor.longitude), sites)
            ground = around[np.hypot(*around.T[:2]).argmin(), 2] if len(sites) else 0.0
            time = (
                np.nan
                if anchor.time_ns is None
                else (anchor.time_ns - int(locator.linked.reference_ns[index])) / SECOND_NS
            )
            depth = ground if anchor.depth_km is None else anchor.depth_km
            locator.knowns[index] = anchor.latitude, anchor.longitude, depth, time, HELD, HELD**2 * np.eye(3)


def _shared_covariance(
    joint: Joint, locator: Locator, rays: Rays, absorption: Absorption, progress: Progress
) -> Floats:
    """[event, 4, 4]: what the errors of the shared unknowns do to each event."""
    basis, links, root = joint.basis, locator.linked.links, joint.posterior.root.astype(np.float32)
    courses, (columns, factors) = Courses(links, locator.model, basis.centre), basis.delay_columns(links)
    count, gains = len(locator.outcomes), absorption.gains.astype(np.float32)
    starts, out = rays.event.searchsorted(np.arange(count + 1)), np.zeros((count, 4, 4))

    def add(events: slice) -> None:
        own = slice(starts[events.start], starts[events.stop])
        design, link = np.zeros((own.stop - own.start, len(root)), np.float32), rays.link[own]

        def fill(part: slice, samples: Floats, by_layer: Floats) -> None:
            basis.fill(samples, by_layer, (columns[link[part]], factors[link[part]]), design[part])

        courses.sample(
            link, rays.event[own] - events.start, joint.ray_sources(locator.places_of(events)), fill, len(link)
        )
        moves = np.array(
            [
                gains[a:b].T @ design[a - own.start : b - own.start]
                for a, b in zip(starts[events], starts[1:][events], strict=True)
            ]
        )
        moves = (moves.reshape(-1, len(root)) @ root.T).reshape(moves.shape)
        out[events] = moves @ moves.transpose(0, 2, 1)

    in_chunks(add, count, max(int(3000 * count / max(len(gains), 1)), 1), progress)
    return _ALLOWANCE * out


def _with_sources(model: VelocityModel, places: Floats, remaining: float) -> VelocityModel:
    if not (model.corrections and (anomalies := model.corrections.anomalies)):
        return model
    points = on_plane((anomalies.latitude, anomalies.longitude), places)
    reach_km = anomalies.spacing_km / 4
    kept = points[np.sort(np.unique(np.floor(points / (reach_km / 3)), axis=0, return_index=True)[1])]
    sources = tuple(map(tuple, kept[:: len(kept) // _MOST_SOURCES + 1].round(2).tolist()))
    anomalies = replace(anomalies, sources=sources, remaining=round(remaining, 3), reach_km=reach_km)
    return replace(model, corrections=replace(model.corrections, anomalies=anomalies))


def relocate_catalogue(
    picks: PickTable,
    inventory: Inventory,
    model: VelocityModel,
    settings: LocationSettings,
    anchors: Mapping[str, Anchor],
    differences: Callable[[Catalogue, Progress], DifferentialTimes | None] = lambda located, progress: None,
    name: str = "learned",
    progress: Progress = lambda done, total: None,
) -> Relocation:
    """`differences` gives the times from correlation, and may measure them on the events as they stand by then."""
    settings = replace(settings, uncertainty="linear", origin_time="free", solve_velocity=False)
    is_depth_fixed = settings.fix_depth_km is not None

    def stage(first: int, last: int) -> Progress:
        return lambda done, total: progress(first + (last - first) * done // max(total, 1), 100)

    def locator_of(table: PickTable, chosen: VelocityModel) -> Locator:
        _set_anchors(made := Locator(table, inventory, chosen, settings), anchors)
        return made

    single = Locator(picks, inventory, model, settings)
    before = single.locate(stage(0, 10))
    _set_anchors(single, anchors)
    if not len(taught := teachers(single)):
        raise NoAnswer("No event is located well enough to learn from; that takes 5 picks and a sound epicentre.")
    table = picks.only(taught)
    joint, held_out = learn(
        locator_of(table, model), lambda each: locator_of(table, each), is_depth_fixed, stage(10, 45)
    )
    learned = replace(joint.learned_model(), name=name)

    locator = locator_of(picks, learned)
    places = np.where(np.isfinite(locator.knowns["latitude"])[:, None], locator.known_places, single.places)
    places[taught] = joint.places
    corrector, priors = Corrector(locator.linked.links, learned), priors_of(locator, is_depth_fixed)
    has_place, locator.model_errors[:], links = single.is_located, 0, locator.linked.links
    rays = Rays.of(single, rows := usable_rows(single))
    variances = joint.noise.variances(links, rays)
    locator.rows["sigma"][rows] = np.sqrt(variances)
    for number in range(1 if len(taught) > 0.95 * has_place.sum() else 2):
        stage(45, 65)(number, 2)
        locator.correct(corrector, places, has_place)
        locator.solve()
        places, has_place = locator.places, locator.is_located
    rays = Rays.of(locator, rows)
    absorption = Absorption(rays, rays.good / variances, priors)
    absorption = Absorption(rays, absorption.weights * tail_weights(rays, absorption), priors)
    shared = _shared_covariance(joint, locator, rays, absorption, stage(65, 75))
    if joint.middle is not None and (is_free := np.isnan(locator.knowns["latitude"]))[taught].all():
        shared[is_free] += joint.cluster_covariance()

    warnings = list(before.warnings)
    given = differences(locator.catalogue(), stage(75, 85))
    correlated = linked_differences(given, locator, inventory, warnings) if given else None
    ceilings = np.minimum(locator.outcomes["depth_low"], locator.outcomes["depth"])
    ceilings = np.where(
        locator.outcomes["depth"] - ceilings < 1.6 * locator.outcomes["depth_error"],
        ceilings,
        links.records["ground_km"].min(),
    )
    refined = refine(links, rays, absorption, locator.places, priors, ceilings, correlated, stage(85, 92))

    # Where the locator saw another minimum or a poor fit, its errors are wider than the linear ones.
    alone = absorption.covariance[:, :3, :3]
    widened = locator.outcomes["covariance"] - alone
    is_wide = np.trace(widened, axis1=1, axis2=2) > 0.3 * np.trace(alone, axis1=1, axis2=2)
    own = np.where(
        (is_wide & (refined.partners == 0))[:, None, None], locator.outcomes["covariance"], refined.covariance
    )
    covariance = (
        shared[:, :3, :3] + own + alone / (1 + refined.partners[:, None, None]) * (refined.partners > 0)[:, None, None]
    )
    is_located = locator.is_located
    spread = np.sqrt(np.trace(covariance, axis1=1, axis2=2))[taught]
    was = np.sqrt(np.trace(single.outcomes["covariance"], axis1=1, axis2=2))[taught]
    noise = np.sqrt(np.trace(alone, axis1=1, axis2=2))[taught]
    remaining = np.sqrt(np.median(spread**2 - noise**2) / max(np.median(was**2 - noise**2), 1e-12))
    learned = _with_sources(learned, joint.places, float(np.clip(remaining, _LEAST_REMAINING, 1)))

    final = Locator(picks, inventory, learned, settings)
    for column, values in zip(("latitude", "longitude", "depth"), refined.places.T, strict=True):
        final.knowns[column] = np.where(is_located, values, np.nan)
    final.knowns["time"], final.knowns["covariance"] = locator.outcomes["time"] + refined.delays_s, covariance
    final.knowns["time_error"] = np.sqrt(shared[:, 3, 3] + absorption.covariance[:, 3, 3])
    # An event that only the old model could locate stays where it was.
    lost = single.is_located & ~is_located
    for column in "latitude", "longitude", "depth", "time", "time_error", "covariance":
        final.knowns[column][lost] = single.outcomes[column][lost]
    covariance[lost] = single.outcomes["covariance"][lost]
    after = final.locate(stage(92, 100))
    if unknown := sorted(anchors.keys() - set(picks.event_ids)):
        warnings.append(f"no event has the id of the anchor {listed(unknown)}")
    layer_errors = np.linalg.norm(
        joint.basis.layer_map() @ joint.posterior.root[:, joint.basis.layer_columns].T, axis=2
    )
    sizes = {
        joint.basis.spacing_km / 2**level: float(np.sqrt(joint.posterior.variances[FIRST_GRID_GROUP + 2 * level]))
        for level in np.unique(joint.basis.nodes[:, 0]).tolist()
    }
    return Relocation(
        before,
        after,
        model,
        learned,
        layer_errors,
        sizes,
        covariance,
        refined,
        held_out,
        len(taught),
        len(correlated.first) if correlated else 0,
        warnings,
    )
