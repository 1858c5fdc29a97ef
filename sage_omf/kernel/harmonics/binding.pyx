"""Sums of zonal harmonics. zonal.hpp gives the layout of the arrays."""

include "common/job.pxi"

cdef extern from "harmonics/zonal.hpp" namespace "omf" nogil:
    cdef cppclass ZonalPlace:
        ZonalPlace()
        ZonalPlace(i64, const vector[int]&, vector[vector[i64]], vector[vector[i64]]) except +
    cdef struct ZonalBlock:
        const i64* forms
        const i64* left
        const i64* right
        const i64* orbit_signs
        const i64* isometries
        const i64* signs
        i64* sums
        i64 left_count, right_count, orbit, isometry_count
    void fill_zonal_sums(Job&, int, const vector[ZonalPlace]&, const vector[ZonalBlock]&) except +


cdef class Place:
    """A prime below 2^61 with one map from the field to its residues for each harmonic factor."""
    cdef ZonalPlace data

    def __init__(self, i64 modulus, vector[int] degrees, vector[vector[i64]] images, vector[vector[i64]] coefficients):
        self.data = ZonalPlace(modulus, degrees, images, coefficients)


def zonal_sums(int degree, places, blocks):
    cdef vector[ZonalPlace] moduli
    cdef vector[ZonalBlock] tasks
    cdef Place place
    for place in places:
        moduli.push_back(place.data)
    blocks = [[integers(array) for array in block] for block in blocks]
    sums = np.empty((sum([len(block[1]) * len(block[2]) for block in blocks]), moduli.size()), dtype=np.int64)
    cdef i64* target = start(sums)
    for forms, left, right, orbit_signs, isometries, signs in blocks:
        tasks.push_back(ZonalBlock(start(forms), start(left), start(right), start(orbit_signs), start(isometries),
                                   start(signs), target, len(left), len(right), len(orbit_signs), len(signs)))
        target += tasks.back().left_count * tasks.back().right_count * moduli.size()
    cdef Running run = Running("weights")
    with run, nogil:
        fill_zonal_sums(run.job[0], degree, moduli, tasks)
    return sums
