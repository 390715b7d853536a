"""The site, built from the notebooks' stored outputs: sphinx-build -W nbs SITE"""

import sys
from pathlib import Path

sys.path[:0] = [str(Path(__file__).parent / "_site"), str(Path(__file__).parent.parent)]

project = html_title = "ums_nb"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx-mathjax-offline", "book_pages"]
exclude_patterns = ["**/.ipynb_checkpoints", ".ipynb_checkpoints", "_site"]

nb_execution_mode = "off"
nb_merge_streams = True
nb_render_markdown_format = "myst"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
myst_heading_slug_func = "book_pages.jupyter_anchor"

default_role = "code"  # Docstrings quote names as Markdown does.
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
add_module_names = False

html_theme = "sphinx_book_theme"
html_theme_options = {
    "collapse_navbar": True,  # With every page in every sidebar, the site takes twice as long to build.
    "home_page_in_toc": True,
    "navbar_persistent": [],  # The sidebar has a search field already.
    "show_toc_level": 2,
    "use_download_button": False,
}
html_static_path = ["_site/static"]
html_css_files = ["book.css"]
html_js_files = ["book.js"]
html_show_copyright = False
html_copy_source = False
