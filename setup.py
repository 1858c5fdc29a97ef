"""Builds the kernel. Everything else is declared in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNEL = Path("sage_omf/kernel")

# Without contraction, floating point guides the reduction the same way on every processor.
FLAGS = ["-std=c++17", "-O3", "-g0", "-pthread", "-ffp-contract=off", "-fno-math-errno"]
EXTRA_FLAGS = os.environ.get("SAGE_OMF_BUILD_FLAGS", "").split()

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[str(KERNEL)],
        depends=sorted(str(x) for folder in (source.parent, KERNEL / "common") for x in folder.rglob("*.hpp")),
        language="c++",
        extra_compile_args=FLAGS + EXTRA_FLAGS,
        extra_link_args=["-pthread", *EXTRA_FLAGS],
    )
    for source in sorted(KERNEL.glob("*/*.pyx"))
]

modules = cythonize(extensions, build_dir="build", include_path=[str(KERNEL)], language_level=3)
setup(ext_modules=modules, options={"build_ext": {"parallel": 2}})
