"""One module for each output format. They use only public names, as a third party's would."""

from fourfold import Format
from fourfold_tools.late_imports import lazy

FORMATS = (
    Format("text", lazy("formats.plain_text", "write"), suffixes=[".txt"], audience="screen"),
    Format("markdown", lazy("formats.markdown", "write"), suffixes=[".md"]),
    Format("latex", lazy("formats.latex", "write"), suffixes=[".tex"]),
    Format("html", lazy("formats.html_pages", "write"), suffixes=[".html", ".htm"]),
    Format(
        "docx",
        lazy("formats.word", "write"),
        suffixes=[".docx"],
        binary=True,
        check=lazy("formats.word", "library"),
    ),
    Format("csv", lazy("formats.records", "write_csv"), suffixes=[".csv"], audience="programs"),
    Format("json", lazy("formats.records", "write_json"), suffixes=[".json"], audience="programs"),
    Format("bibtex", lazy("formats.bibtex", "write"), suffixes=[".bib"], audience="programs"),
)
