"""``python -m sage_omf`` is the ``sage-omf`` command."""

from .cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
