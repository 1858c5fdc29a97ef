"""Neighbour tables: all that the layers above know about neighbours."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arithmetic.pari_tools import Array
from ..kernel.classes import signed_rows


class NeighbourTable(NamedTuple):
    """Row r is starts[r]:ends[r] of the other arrays, which count the neighbours by their class
    and their sign bits. Bit t is the radical character at prime t of the level."""

    starts: Array
    ends: Array
    targets: Array
    bits: Array
    counts: Array

    def signed(self, rows: Array, columns: Array, character: int) -> tuple[Array, Array, Array]:
        """CSR arrays for a character given as a mask. `columns` maps classes to columns or to -1."""
        return signed_rows(self, rows, columns, character)

    def entries(self) -> tuple[Array, Array]:
        """The row and the position of every entry."""
        lengths = self.ends - self.starts
        rows = np.repeat(np.arange(len(lengths)), lengths)
        return rows, np.arange(len(rows)) + (self.ends - np.cumsum(lengths))[rows]


class Isometries(NamedTuple):
    """Maps between classes, one by one.

    The rows of matrices[i] are the images of the basis of class targets[i], in the coordinates of
    class sources[i], times one constant for the whole list.
    """

    sources: Array
    targets: Array
    bits: Array
    matrices: Array


class NeighbourOrbits(NamedTuple):
    """One neighbour for each orbit of a source's proper automorphisms on its isotropic lines.

    Orbit k belongs to the source in position rows[k]. Its members are the images of that neighbour
    under the automorphisms movers[starts[k]:starts[k + 1]], where 0 is the identity.
    """

    rows: Array
    targets: Array
    bits: Array
    matrices: Array
    starts: Array
    movers: Array


def signs(bits: Array, character: int) -> Array:
    """The value of a character on each set of sign bits."""
    if character == 0:
        return np.ones(bits.shape, dtype=np.int64)
    parity = bits.astype(np.int64) & character
    for step in range(max(character.bit_length() - 1, 0).bit_length()):
        parity ^= parity >> (1 << step)
    return 1 - 2 * (parity & 1)
