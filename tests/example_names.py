"""The names that the examples in docstrings and in the manual take for granted."""

import pytest

import sage_omf


@pytest.fixture(scope="session", autouse=True)
def _example_names(doctest_namespace, tmp_path_factory):
    from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra
    from sage.matrix.constructor import matrix
    from sage.matrix.special import diagonal_matrix, identity_matrix
    from sage.misc.persist import load, save
    from sage.quadratic_forms.ternary_qf import TernaryQF
    from sage.rings.integer_ring import ZZ
    from sage.rings.number_field.number_field import NumberField, QuadraticField
    from sage.rings.rational_field import QQ

    folder = tmp_path_factory.mktemp("examples")
    doctest_namespace.update({name: getattr(sage_omf, name) for name in sage_omf.__all__})
    doctest_namespace.update(
        NumberField=NumberField,
        QQ=QQ,
        QuadraticField=QuadraticField,
        QuaternionAlgebra=QuaternionAlgebra,
        TernaryQF=TernaryQF,
        ZZ=ZZ,
        diagonal_matrix=diagonal_matrix,
        folder=folder,
        identity_matrix=identity_matrix,
        load=load,
        matrix=matrix,
        save=save,
        stored=sage_omf.compute_table(folder / "eleven.db", QQ, [11])["11.2.a.a"],
        x=QQ["x"].gen(),
    )
