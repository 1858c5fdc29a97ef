"""The one safe reader of fields, ideals and files, for Python and the command line alike."""
