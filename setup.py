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
        f"sage_omf.kernel.{source.stem}",
        [str(source)],
        include_dirs=[str(KERNEL)],
        depends=sorted(map(str, KERNEL.glob("*.hpp"))),
        language="c++",
        extra_compile_args=FLAGS + EXTRA_FLAGS,
        extra_link_args=["-pthread", *EXTRA_FLAGS],
    )
    for source in sorted(KERNEL.glob("*.pyx"))
]

setup(ext_modules=cythonize(extensions, build_dir="build", language_level=3), options={"build_ext": {"parallel": 2}})
