"""Conics, neighbours and orbits. The headers beside this file give the layout of the arrays."""

from cython cimport view

include "common/job.pxi"

cdef extern from "conic/rows.hpp" namespace "omf" nogil:
    cdef struct SmallGenus:
        int degree, rank, sign_count
        i64 size
        const i64* forms
        const i64* actions
        const i64* starts
        const i64* automorphisms
        const i64* automorphism_bits
    cdef cppclass Uniformizer:
        i64 p
        vector[i64] element
    cdef cppclass RingMaps:
        vector[i64] integers, values
        i64 denominator
    cdef cppclass CConic "omf::Conic":
        CConic(Job&, const SmallGenus&, i64, int, const vector[i64]&, const vector[i64]&, const RingMaps&,
               bint) except +
        size_t bytes()
    cdef cppclass CSteps "omf::Steps":
        CSteps(const SmallGenus&, const Uniformizer&) except +
        void assign(i64, const i64*, const i64*, const i64*, const i64*) except +
    cdef cppclass CWalk "omf::Walk":
        CWalk(const CConic&, const CSteps&, const i64*) except +
    cdef cppclass CNeighbours "omf::Neighbours"(CSteps):
        CNeighbours(Job&, const CConic&, const Uniformizer&) except +
        size_t bytes()
        i64 unfinished()

ctypedef const CConic* ConicPointer
ctypedef const CSteps* StepsPointer
ctypedef const CNeighbours* NeighboursPointer
ctypedef CNeighbours* GrowingPointer

cdef extern from "conic/single_moves.hpp" namespace "omf" nogil:
    cdef cppclass COrbits "omf::Orbits":
        COrbits(Job&, const SmallGenus&, const vector[ConicPointer]&, const vector[NeighboursPointer]&, int) except +
        int shift
        i64 fibre
        vector[i64] representatives, stabilizer_owners, stabilizer_bits
        void lower_flags(const COrbits&, int, i64*, i64*) except +
        void included_flags(const COrbits&, const i64*, const i64*, i64*) except +
        void look_up(i64, const i64*, i64*, i64*) except +
    void grow_all(Job&, const vector[GrowingPointer]&, const vector[StepsPointer]&, const CWalk*) except +
    cdef cppclass MovedFlags:
        vector[i64] origins, flags, bits, matrices
    void pull_flags(const COrbits&, i64, const i64*, const i64*, MovedFlags&) except +
    void cross_flags(const COrbits&, i64, const i64*, int, MovedFlags&) except +
    void list_neighbours(Job&, const COrbits&, const CSteps&, i64, const i64*, MovedFlags&) except +
    cdef struct RowArrays:
        const i64* starts
        i64* ends
        int32_t* targets
        uint32_t* bits
        int32_t* counts
    void fill_rows(Job&, const COrbits&, const vector[StepsPointer]&, const i64*, const i64*, i64, RowArrays) except +


cdef Uniformizer uniformizer_of(p, element) except *:
    cdef Uniformizer result
    result.p, result.element = p, element
    return result


cdef checked(indices, i64 size):
    indices = integers(indices)
    if len(indices) and not 0 <= indices.min() <= indices.max() < size:
        raise IndexError("no class has this number")
    return indices


cdef class GenusArrays:
    cdef SmallGenus data
    cdef object arrays

    def __init__(self, forms, actions, starts, automorphisms, bits, int sign_count):
        self.arrays = forms, actions, starts, automorphisms, bits = [
            integers(x) for x in (forms, actions, starts, automorphisms, bits)]
        self.data = SmallGenus(forms.shape[1], forms.shape[2], sign_count, len(forms), start(forms), start(actions),
                               start(starts), start(automorphisms), start(bits))

    @property
    def nbytes(self):
        return sum([array.nbytes for array in self.arrays])


cdef class Conic:
    cdef CConic* conic
    cdef GenusArrays genus

    def __cinit__(self, GenusArrays genus not None, i64 p, int residue_degree, vector[i64] moduli,
                  vector[i64] products, of_integers, of_values, i64 denominator, bint half_plane):
        cdef RingMaps maps
        maps.integers, maps.values, maps.denominator = of_integers, of_values, denominator
        self.genus = genus
        cdef Running run = Running("conic")
        with run, nogil:
            self.conic = new CConic(run.job[0], genus.data, p, residue_degree, moduli, products, maps, half_plane)

    def __dealloc__(self):
        del self.conic

    @property
    def nbytes(self):
        return self.conic.bytes()


cdef class AnySteps:
    cdef CSteps* steps
    cdef object kept
    cdef readonly i64 most  # neighbours of one class

    def __dealloc__(self):
        del self.steps


cdef class Steps(AnySteps):
    """Single neighbours with their isometries."""

    def __cinit__(self, GenusArrays genus not None, p, uniformizer, isometries):
        sources, targets, bits, matrices = [integers(x) for x in isometries]
        self.kept, self.most = genus, np.bincount(sources).max()
        self.steps = new CSteps(genus.data, uniformizer_of(p, uniformizer))
        self.steps.assign(len(sources), start(sources), start(targets), start(bits), start(matrices))


cdef class Walk:
    cdef CWalk* walk
    cdef object kept
    cdef readonly i64 nbytes

    def __cinit__(self, Conic conic not None, Steps steps not None, inverses):
        inverses = integers(inverses)
        self.kept, self.nbytes = (conic, steps, inverses), 2 * inverses.nbytes
        self.walk = new CWalk(conic.conic[0], steps.steps[0], start(inverses))

    def __dealloc__(self):
        del self.walk


cdef class Neighbours(AnySteps):
    """All neighbours of all classes, once `unfinished` is -1."""
    cdef CNeighbours* neighbours
    cdef readonly Conic conic

    def __cinit__(self, Conic conic not None, p, uniformizer, i64 norm):
        self.conic, self.most = conic, norm + 1
        cdef Uniformizer prime = uniformizer_of(p, uniformizer)
        cdef Running run = Running("neighbours")
        with run, nogil:
            self.steps = self.neighbours = new CNeighbours(run.job[0], conic.conic[0], prime)

    @property
    def nbytes(self):
        return self.neighbours.bytes() + self.conic.nbytes

    def unfinished(self):
        return self.neighbours.unfinished()


def grow(pairs, Walk walk):
    """Adds its seeds to each of some different lists of neighbours, and all that the walk reaches from them."""
    cdef vector[GrowingPointer] lists
    cdef vector[StepsPointer] seeds
    for neighbours, steps in pairs:
        lists.push_back((<Neighbours?> neighbours).neighbours)
        seeds.push_back((<Steps?> steps).steps)
    cdef const CWalk* along = NULL
    if walk is not None:
        along = walk.walk
    cdef Running run = Running("neighbours")
    with run, nogil:
        grow_all(run.job[0], lists, seeds, along)


cdef class Orbits:
    """A place is the Neighbours of a line, or the Conic of a half plane."""
    cdef COrbits* orbits
    cdef object kept

    def __cinit__(self, GenusArrays genus not None, places, int lowered):
        cdef vector[ConicPointer] conics
        cdef vector[NeighboursPointer] neighbours
        self.kept = genus, tuple(places)
        for place in places:
            if isinstance(place, Neighbours):
                neighbours.push_back((<Neighbours> place).neighbours)
                place = place.conic
            else:
                neighbours.push_back(NULL)
            conics.push_back((<Conic?> place).conic)
        cdef Running run = Running("classes")
        with run, nogil:
            self.orbits = new COrbits(run.job[0], genus.data, conics, neighbours, lowered)

    def __dealloc__(self):
        del self.orbits

    def __len__(self):
        return self.orbits.representatives.size()

    @property
    def fibre(self):
        return self.orbits.fibre

    def representatives(self):
        return as_array(self.orbits.representatives)

    def stabilizers(self):
        return as_array(self.orbits.stabilizer_owners), as_array(self.orbits.stabilizer_bits)

    def look_up(self, flags):
        flags = integers(flags)
        orbits, bits = np.empty_like(flags), np.empty_like(flags)
        self.orbits.look_up(len(flags), start(flags), start(orbits), start(bits))
        return orbits, bits

    def lower_flags(self, Orbits lower not None, int across):
        flags, bits = np.empty((2, len(self)), dtype=np.int64)
        self.orbits.lower_flags(lower.orbits[0], across, start(flags), start(bits))
        return flags, bits

    def included_flags(self, Orbits lower not None, classes, inclusions):
        classes, inclusions, flags = integers(classes), integers(inclusions), np.empty(len(self), dtype=np.int64)
        self.orbits.included_flags(lower.orbits[0], start(classes), start(inclusions), start(flags))
        return flags

    def pulled(self, flags, automorphisms):
        flags, automorphisms = integers(flags), integers(automorphisms)
        cdef MovedFlags moved
        pull_flags(self.orbits[0], len(flags), start(flags), start(automorphisms), moved)
        return as_array(moved.flags), as_array(moved.bits)

    def across(self, flags, int place):
        flags = integers(flags)
        cdef MovedFlags moved
        cross_flags(self.orbits[0], len(flags), start(flags), place, moved)
        return as_array(moved.flags), as_array(moved.bits), as_array(moved.matrices)

    def neighbours(self, AnySteps steps not None, sources):
        sources = checked(sources, len(self))
        cdef MovedFlags moved
        cdef i64 count = len(sources)
        cdef const i64* first = start(sources)
        cdef Running run = Running("neighbours")
        with run, nogil:
            list_neighbours(run.job[0], self.orbits[0], steps.steps[0], count, first, moved)
        return as_array(moved.origins), as_array(moved.flags), as_array(moved.bits), as_array(moved.matrices)

    def table(self, lists, sources):
        sources = checked(sources, len(self))
        cdef vector[StepsPointer] pointers
        cdef AnySteps steps
        cdef i64 count = len(sources), keys = len(self) << self.orbits.shift, size = 0, row = 0, width, i
        cdef vector[i64] most
        starts, ends = np.empty((2, len(lists) * count), dtype=np.int64)
        cdef i64* firsts = start(starts)
        for steps in lists:
            pointers.push_back(steps.steps)
            most.push_back(steps.most)
            width = min(steps.most, keys)
            for i in range(count):
                firsts[row] = size
                row, size = row + 1, size + width
        # numpy would ask for huge pages, which in a virtual machine can take longer to get than to fill.
        cdef int32_t[::1] targets = view.array((size + 1,), 4, "i"), counts = view.array((size + 1,), 4, "i")
        cdef uint32_t[::1] bits = view.array((size + 1,), 4, "I")
        cdef RowArrays table = RowArrays(firsts, start(ends), &targets[0], &bits[0], &counts[0])
        cdef const i64* first = start(sources)
        cdef Running run = Running("neighbours")
        with run, nogil:
            fill_rows(run.job[0], self.orbits[0], pointers, most.data(), first, count, table)
        return starts, ends, np.asarray(targets), np.asarray(bits), np.asarray(counts)
