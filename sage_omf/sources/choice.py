"""The choice of a source for a level."""

from __future__ import annotations

from ..arithmetic.ideals import FactoredIdeal
from .conic.conic_source import ConicSource
from .genus import GenusSource
from .manin.manin_source import ManinSource
from .shimura.shimura_source import ShimuraSource
from .source import Source

SOURCES: dict[str, type[Source]] = {
    source.key: source for source in (GenusSource, ConicSource, ManinSource, ShimuraSource)
}


def choose_source(level: FactoredIdeal, weights: tuple[int, ...], key: str | None = None) -> type[Source]:
    """The one with this key, or else the cheapest. Refuses at once what is out of reach or too large."""
    if key is not None and (not isinstance(key, str) or key not in SOURCES):
        raise ValueError(f"the source must be one of {', '.join(map(repr, SOURCES))}, not {key!r}")
    offered = list(SOURCES.values()) if key is None else [SOURCES[key]]
    able = [source for source in offered if source.obstacle(level) is None]
    if not able:
        raise NotImplementedError(offered[0].obstacle(level))
    chosen = min(able, key=lambda source: source.cost(level, weights)) if len(able) > 1 else able[0]
    chosen.require_room(level, weights)
    return chosen
