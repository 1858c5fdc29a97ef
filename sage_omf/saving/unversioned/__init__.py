"""All that files without a version need. They are pickles of the internal classes of release c4c5970."""

from . import classes, modules  # noqa: F401
