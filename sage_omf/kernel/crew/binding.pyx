"""The one crew of the process, for common/job.pxi."""

from cpython.pycapsule cimport PyCapsule_New

cdef extern from "crew/lingering_crew.hpp" nogil:
    void* only_crew "omf::LingeringCrew::only"() except +

CREW = PyCapsule_New(only_crew(), "sage_omf crew", NULL)
