"""Orthogonal modular forms: harmonics, functions on a genus and degeneracy maps."""
