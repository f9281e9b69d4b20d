from dataclasses import replace


def with_noise(event, rng):
    """Each pick off by its stated uncertainty. Far quicker than tracing the event's rays again."""
    picks = (replace(p, time_ns=p.time_ns + round(1e9 * rng.normal(0, p.uncertainty_s))) for p in event.picks)
    return replace(event, picks=tuple(picks))
