"""Tables as a notebook shows them."""

from fourfold.kernel.method import Options
from fourfold.kernel.table import Table
from fourfold_tools.formats.html_pages import html_fragment
from fourfold_tools.layout.counts_view import counts_view


def table_html(table: Table) -> str:
    return html_fragment(counts_view(table, Options(), None))
