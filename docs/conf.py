"""Settings for Sphinx."""

project = "sage_omf"
extensions = ["sphinx.ext.autodoc"]
autodoc_member_order = "bysource"
autodoc_typehints = "none"
html_show_copyright = False
highlight_language = "python3"
