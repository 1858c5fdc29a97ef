# The bridge between a kernel loop and Python's signals, progress bars and chores.

from cpython.exc cimport PyErr_CheckSignals
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport int32_t, int64_t, uint32_t
from libcpp.vector cimport vector

import numpy as np

from sage_omf.kernel.control import Progress, do_chore, has_chores, lane_limit, thread_count
from sage_omf.kernel.crew import CREW

ctypedef int64_t i64
ctypedef int (*Poll)(void*, double) except -1 nogil
ctypedef int (*Chore)(void*) except -1 nogil

cdef extern from "common/runtime.hpp" namespace "omf" nogil:
    cdef cppclass Crew:
        pass
    cdef struct Caller:
        Poll poll
        Chore chore
        void* context
    cdef cppclass Job:
        Job(int, Crew*, Caller)
    int widest_lanes()

cdef Crew* crew = <Crew*> PyCapsule_GetPointer(CREW, "sage_omf crew")


cdef int poll(void* progress, double fraction) except -1 with gil:
    # An exception stays pending while C++ unwinds, and is raised when the call returns.
    PyErr_CheckSignals()
    (<object> progress).report(fraction)
    return 0


cdef int chore(void* progress) except -1 with gil:
    return do_chore()


cdef class Running:
    """The context of one call into the kernel."""
    cdef Job* job
    cdef object progress

    def __cinit__(self, str label):
        self.progress = Progress(label)
        cdef Caller caller = Caller(poll, NULL, <void*> self.progress)
        if has_chores():
            caller.chore = chore
        self.job = new Job(thread_count(), crew, caller)

    def __dealloc__(self):
        del self.job

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.progress.close()


cdef inline int lanes() except -1:
    return min(widest_lanes(), lane_limit())


cdef inline object integers(array):
    return np.ascontiguousarray(array, dtype=np.int64)


cdef inline i64* start(array) except? NULL:
    """The data of a contiguous array of 64-bit integers, which the caller keeps alive."""
    if array.dtype != np.int64 or not array.flags.c_contiguous:
        raise TypeError("the kernel takes contiguous arrays of 64-bit integers")
    cdef const i64[::1] flat = array.ravel()
    return <i64*> &flat[0] if flat.shape[0] else NULL


cdef inline object as_array(const vector[i64]& values):
    result = np.empty(values.size(), dtype=np.int64)
    cdef i64* target = start(result)
    cdef size_t i
    for i in range(values.size()):
        target[i] = values[i]
    return result
