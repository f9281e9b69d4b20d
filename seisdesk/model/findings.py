"""What an analysis reports, in one shape for the window and the command line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

# Values by names that carry their unit, such as 'depth_km'. A name that ends in '_key' is for the window alone.
Row = Mapping[str, Any]


class NoAnswer(Exception):
    """The input is sound, but allows no result. The message says what is lacking, as a sentence."""


class Estimate(NamedTuple):
    """With its standard error, and the interval that holds 90 %."""

    value: float
    error: float
    low: float
    high: float


@dataclass(frozen=True)
class Summary:
    """A fact that cannot be given is None, and a caution then says why."""

    facts: Row = field(default_factory=dict)
    tables: Mapping[str, Sequence[Row]] = field(default_factory=dict)
    cautions: Sequence[str] = ()
    is_answered: bool = True

    def __str__(self) -> str:
        from seisdesk.model.summary_text import summary_text

        return "\n\n".join(filter(None, [summary_text(self, "`tables`"), *self.cautions]))
