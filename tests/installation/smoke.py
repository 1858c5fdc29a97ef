"""The main job, run from outside the checkout on an installed package."""

import pickle
import subprocess
import sys

import sage_omf
from sage_omf import NewformSpace, order_of_level

# isort: split
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

assert "site-packages" in sage_omf.__file__ or "dist-packages" in sage_omf.__file__, sage_omf.__file__
F = NumberField(QQ["x"]([-1, -1, 1]), "w")
(f,) = NewformSpace(F, 5 * F.gen() - 2).newforms()
assert f.eigenvalue(F.ideal(2)) == -3 and f.lseries(prec=20).analytic_rank() == 0
assert len(NewformSpace(QQ, 1062347).rational_newforms()) == 5
assert NewformSpace(QQ, 1, 12).newforms()[0].eigenvalue(2) == -24
assert NewformSpace(QQ, 49).hecke_array(2).toarray().tolist() == [[1]]
assert NewformSpace(F, 3, [2, 6]).newforms()[0].degree() == 2
assert order_of_level(F, 6).discriminant() == 6
assert NewformSpace(QQ, 11).lattice().genus().neighbor_graph(2).size() == 6
assert NewformSpace(QQ, 67).eliminate({2: [0, 2], 3: [-2, 2]}).primes == [5]
assert NewformSpace("3.3.49.1", 4).dimension() == sage_omf.newform_dimension("3.3.49.1", 4) == 1
assert pickle.loads(pickle.dumps(f)) == f and not f.has_cm()
printed = subprocess.run(
    [sys.executable, "-m", "sage_omf", "newforms", "--level", "11"], check=True, stdout=subprocess.PIPE
)
assert b"11.2.a.a" in printed.stdout
print("the installed package works")
