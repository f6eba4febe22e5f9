"""Sphinx's settings. The title and the order of the pages come from `_quarto.yml`."""

root_doc = "nbs/index"
extensions = ["myst_nb"]
myst_enable_extensions = ["dollarmath"]
nb_execution_mode = "off"  # prepare.py has run the notebooks
nb_render_markdown_format = "myst"
nb_merge_streams = True
highlight_language = "none"
smartquotes = False  # a quoted option must paste into Python
mathjax_path = "mathjax/tex-chtml.js"

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_favicon = "static/icon.svg"
html_copy_source = False
html_show_copyright = False
