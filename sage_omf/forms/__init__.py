"""Weight representations, orthogonal modular forms and degeneracy maps."""
