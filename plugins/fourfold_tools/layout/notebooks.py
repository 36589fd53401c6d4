"""Tables and results as a notebook shows them."""

from fourfold.kernel.method import Options
from fourfold.kernel.report import Report
from fourfold.kernel.table import Table
from fourfold_tools.formats.html_pages import html_fragment
from fourfold_tools.layout.counts_view import counts_view
from fourfold_tools.layout.look import SCREEN
from fourfold_tools.layout.rendering import printable
from fourfold_tools.layout.reports import document_of


def html_of(subject: Table | Report) -> str:
    if isinstance(subject, Table):
        return html_fragment(printable(counts_view(subject, Options(), SCREEN)))
    return html_fragment(printable(document_of(subject, SCREEN)))
