"""Sphinx's settings for the manual's site: `make docs`.

The pages are plain Markdown that a git host can show, so whatever only Sphinx needs is added here.
The source folder is the checkout, so that the README and CONTRIBUTING.md are pages too.
"""

import re

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer
from sphinx.util import logging

from studyrunner.version import VERSION

project = "studyrunner"
release = VERSION
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/index"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md"]
exclude_patterns = [".*", "build", "outputs", "studies", "tests"]
suppress_warnings = ["misc.highlighting_failure"]  # examples have placeholders such as ...

# Links to headings are checked against the anchors that git hosts make.
myst_heading_anchors = 6
myst_enable_extensions = ["dollarmath", "html_image"]
myst_dmath_allow_space = False
myst_dmath_allow_digits = False
myst_fence_as_directive = ["math"]

default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"studyrunner {VERSION}"
html_math_renderer = "mathml"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_search_summary = False  # a page opened from disk may not read the others
html_show_copyright = False

_PAGE_IN_A_LIST = re.compile(r"^- \[([^\]]+)\]\(([^)#]+)\.md\)", re.MULTILINE)
_API_COMMENT = re.compile(r"^<!-- (function|class|exception): (\w+) -->$", re.MULTILINE)


def add_navigation(app, page, source):
    """Make the sidebar from the index: a group for each section, with the pages that it lists."""
    if page != root_doc:
        return
    for section in source[0].split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        entries = "\n".join(f"{title} <{name}>" for title, name in _PAGE_IN_A_LIST.findall(section))
        if entries:
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"


def add_docstrings(app, page, source):
    """Replace a comment such as <!-- function: run --> with that name's docstring."""

    def directive(found):
        members = "\n   :members:" if found[1] == "class" else ""
        return f"```{{eval-rst}}\n.. auto{found[1]}:: studyrunner.{found[2]}{members}\n```"

    if page == "docs/api":
        source[0] = _API_COMMENT.sub(directive, source[0])


def add_git_host_anchors(app, doctree):
    """Give each heading its git host's anchor too, where Sphinx spells it differently."""
    for section in doctree.findall(nodes.section):
        if (slug := section.get("slug")) and slug not in doctree.ids:
            section["ids"].append(slug)


def write_mathml(writer, node):
    """Typeset a formula as MathML, which browsers show without a script or a download."""
    block = isinstance(node, nodes.math_block)
    mathml = convert(node.astext(), display="block" if block else "inline")
    # Browsers leave no space around a function's name, as in "t ln t".
    mathml = re.sub(r"<mi>(ln|log|exp)</mi>", r'<mi class="function">\1</mi>', mathml)
    if unknown := re.findall(r">(\\[A-Za-z]+)<", mathml):
        logging.getLogger(__name__).warning("Can't typeset %s", ", ".join(unknown), location=node)
    writer.body.append(f'<div class="formula">{mathml}</div>' if block else mathml)
    raise nodes.SkipNode


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("source-read", add_navigation)
    app.connect("source-read", add_docstrings)
    app.connect("doctree-read", add_git_host_anchors)
