"""What Sage's objects and users' arguments are, for signatures. Sage has no types for a checker to read."""

from __future__ import annotations

from typing import Any

# Results.
Integer = Any  # an element of ZZ
Rational = Any  # an element of QQ
Real = Any  # a real or complex number of some precision
Field = Any  # QQ, a number field or a finite field
FieldElement = Any
Ideal = Any  # an ideal of a number field; over QQ, its positive generator
Ring = Any
Polynomial = Any
PowerSeries = Any
Factorization = Any
Matrix = Any
Vector = Any
VectorSpace = Any
Morphism = Any
MatrixGroup = Any
Graph = Any
QuadraticForm = Any
QuaternionAlgebra = Any
Quaternion = Any
Order = Any  # Sage's quaternion order over QQ, and otherwise a PseudoBasisOrder
SparseArray = Any  # scipy's csr_array
Weights = Any  # an Integer over QQ, and otherwise a tuple of them

# Arguments, which each function checks.
IntegerLike = Any  # an integer of Python, numpy or Sage
NumberLike = Any
FieldLike = Any  # a Field, or text that names one
IdealLike = Any  # an integer, element, ideal or Factorization, or text
WeightLike = Any  # one even integer, or one for each real embedding
SignsLike = Any  # {prime: 1 or -1}
MatrixLike = Any
VectorLike = Any
LatticeLike = Any  # a TernaryLattice, or anything that its constructor takes

# Lists, dictionaries, numbers, strings, and arrays or matrices of rational numbers: what saving/ can write.
State = Any
