"""The ``sage-omf`` command."""
