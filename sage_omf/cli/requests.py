"""The levels, weights, signs and bounds that the options ask for."""

from __future__ import annotations

from argparse import Namespace
from typing import NamedTuple

from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.inputs import checked_bound, checked_weight
from ..arithmetic.primes import Prime
from ..newforms.space import NewformSpace
from ..tables import records
from ..text.arguments import read_signs
from ..text.level_files import read_levels_and_weights
from ..text.parsing import parse_field, parse_ideal, parse_integer, parse_lmfdb_level, parse_weight
from . import printing


class Request(NamedTuple):
    level: FactoredIdeal
    weights: tuple[int, ...]
    signs: dict[Prime, int]

    def space(self) -> NewformSpace:
        signs = {prime.sage: sign for prime, sign in self.signs.items()}
        return NewformSpace(self.level.field.sage, self.level, self.weights, signs)

    def described(self) -> tuple[records.Record, records.Record, str]:
        """The records of the series and the level, and a heading."""
        series, level = records.series_record(self.level.field, self.weights), records.level_record(self.level)
        return series, level, printing.heading(series, level)


def field_of(options: Namespace) -> BaseField:
    return parse_field("Q" if options.field is None else options.field)


def weight_of(options: Namespace) -> int | list[int]:
    return 2 if options.weight is None else parse_weight(options.weight)


def bound_of(options: Namespace, default: int) -> int:
    return checked_bound(default if options.bound is None else parse_integer(options.bound, "bound"))


def requests_of(options: Namespace) -> list[Request]:
    if options.levels_file is not None:
        weight = None if options.weight is None else weight_of(options)
        pairs = read_levels_and_weights(field_of(options), options.levels_file, weight)
    else:
        if options.lmfdb is not None:
            level = parse_lmfdb_level(options.lmfdb, None if options.field is None else field_of(options))
        else:
            level = parse_ideal(field_of(options), options.level)
        pairs = [(level, checked_weight(level.field, weight_of(options)))]
    return [Request(level, weights, read_signs(level, getattr(options, "signs", None))) for level, weights in pairs]
