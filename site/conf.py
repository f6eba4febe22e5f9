"""Sphinx's settings. The title and the order of the pages come from `_quarto.yml`."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parent))

root_doc = "nbs/index"
extensions = ["myst_nb", "sphinx_copybutton", "docstrings"]
myst_enable_extensions = ["dollarmath"]
nb_execution_mode = "off"  # prepare.py has run the notebooks
nb_render_markdown_format = "myst"
nb_merge_streams = True
highlight_language = "none"
smartquotes_action = "D"  # dashes alone, since a quoted option must paste into Python
mathjax_path = "mathjax/tex-chtml.js"

add_module_names = False
autodoc_typehints = "none"  # the docstrings give the types in words
default_role = "py:obj"
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_google_docstring = False
napoleon_use_param = napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"
copybutton_exclude = ".linenos, .gp, .go"  # prompts and output
copybutton_selector = "div.highlight:not(.output *) pre"

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_favicon = "static/icon.svg"
html_copy_source = False
html_show_copyright = False
