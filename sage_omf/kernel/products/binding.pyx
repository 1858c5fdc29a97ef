"""sparse_product.hpp gives the layout of the arrays."""

from cython cimport view

include "common/job.pxi"

cdef extern from "products/sparse_product.hpp" namespace "omf" nogil:
    cdef struct SmallRows:
        const i64* starts
        const int32_t* indices
        const int32_t* data
    cdef struct PackedRows:
        i64* starts
        int32_t* indices
        int32_t* data
    void bound_rows(SmallRows, SmallRows, i64, i64, i64*)
    void multiply_rows(Job&, SmallRows, SmallRows, i64, const int32_t*, i64, const i64*, PackedRows) except +


cdef const int32_t* first_of(const int32_t[::1] array):
    return &array[0] if array.shape[0] else NULL


cdef SmallRows rows_of(arrays) except *:
    return SmallRows(start(arrays[0]), first_of(arrays[1]), first_of(arrays[2]))


def sparse_product(left, right, const int32_t[::1] places, i64 columns):
    cdef SmallRows a = rows_of(left), b = rows_of(right)
    cdef i64 count = len(left[0]) - 1
    starts = np.empty(count + 1, dtype=np.int64)
    cdef vector[i64] bounds = vector[i64](count + 1)
    bound_rows(a, b, count, columns, bounds.data())
    # numpy would ask for huge pages, and so pay for room that is never written.
    cdef int32_t[::1] indices = view.array((bounds[count] + 1,), 4, "i")
    cdef int32_t[::1] data = view.array((bounds[count] + 1,), 4, "i")
    cdef PackedRows product = PackedRows(start(starts), &indices[0], &data[0])
    cdef const int32_t* column_of = first_of(places)
    cdef Running run = Running("matrix")
    with run, nogil:
        multiply_rows(run.job[0], a, b, count, column_of, columns, bounds.data(), product)
    return starts, np.asarray(indices)[:product.starts[count]], np.asarray(data)[:product.starts[count]]
