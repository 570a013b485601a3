"""The settings of the manual's site. `sphinx-build -EW docs build/site` builds it from the installed package."""

from importlib import metadata

from docutils import nodes
from latex2mathml.converter import convert

project = "limbmul"
release = metadata.version(project)

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["**/.ipynb_checkpoints"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3  # the anchors that GitHub makes, so that a link works in both places
nb_execution_mode = "off"  # The notebooks are committed with their outputs.
nb_merge_streams = True
nb_ipywidgets_js = {}  # It would come from the internet, and a slider does nothing without a kernel.

default_role = "py:obj"  # In a docstring, `mul` is a link.
autodoc_default_options = {"members": True}
autodoc_typehints = "none"  # They name private aliases. The docstrings give the types in words.
add_module_names = False  # The lab's results live in private modules.
autodoc_preserve_defaults = True
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False  # keeps "a, b" as one entry
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_show_copyright = False
html_show_sourcelink = False
html_copy_source = False
html_math_renderer = "mathml"  # Browsers draw it themselves, while MathJax would come from the internet.


def write_formula(writer, node):
    writer.body.append(convert(node.astext(), display="block" if isinstance(node, nodes.math_block) else "inline"))
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
