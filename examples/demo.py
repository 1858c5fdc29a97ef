"""Hecke data for level 31 over Q(√5) and for level 1062347 over Q with its five elliptic curves."""

from sage_omf import NewformSpace

# isort: split
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

x = QQ["x"].gen()
F = NumberField(x**2 - x - 1, "w")
S = NewformSpace(F, 5 * F.gen() - 2)
print(f"{S}\ndimension {S.dimension()}, T_2 = {S.hecke_matrix(2)}")
for f in S.newforms():
    print(f.label(), ", ".join(f"a({p.gens_reduced()[0]}) = {a}" for p, a in f.eigenvalues(20).items()))

S = NewformSpace(QQ, 11 * 13 * 17 * 19 * 23)
print(f"\n{S}\n{len(S.lattice().genus())} classes, dimension {S.dimension()}")
print("traces:", ", ".join(f"T_{p}: {S.hecke_array(p).diagonal().sum()}" for p in (2, 3, 5, 7)))
for f in S.rational_newforms():
    print(f.label(), f.eigenvalues(30))
    print(" ", f.elliptic_curve())
