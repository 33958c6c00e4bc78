"""Regenerate the notebooks: one for each built-in paper, and one from each Markdown file here.

python notebooks/build.py [NAME ...]             write them
python notebooks/build.py --execute [NAME ...]   run every cell of each, and write nothing
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path

import lemmata
from lemmata.audits.registry import papers
from lemmata.files import write_whole
from lemmata.reports.forms.notebook import notebook_of
from lemmata.reports.output import write_report

HERE = Path(__file__).resolve().parent
SECONDS = 1200
WRITTEN = ("tutorial", "gallery")


def from_markdown(name: str) -> str:
    """Each block of Python in the file is a code cell, and what lies between is Markdown."""
    parts = re.split(r"^```python\n(.*?)^```$", (HERE / f"{name}.md").read_text("utf-8"), flags=re.S | re.M)
    return notebook_of(
        (("markdown", "code")[k % 2], part.strip()) for k, part in enumerate(parts) if part.strip()
    )


def regenerate(name: str) -> None:
    if name in WRITTEN:
        write_whole(HERE / f"{name}.ipynb", from_markdown(name))
    else:
        write_report(lemmata.audit(name, timeout=600), HERE / f"{name}.ipynb")


def execute(name: str) -> None:
    """Run in an empty folder. A cell that fails raises, and so does one whose typeset display fails."""
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(HERE / f"{name}.ipynb", as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, timeout=SECONDS, resources={"metadata": {"path": folder}}).execute()
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if output.output_type == "error":
                sys.exit(f"{name}.ipynb, {cell.id}: {output.ename}: {output.evalue}")


def main() -> None:
    known = [*WRITTEN, *papers()]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--execute", action="store_true", help="run the stored notebooks")
    parser.add_argument("names", nargs="*", metavar="NAME", help="all by default")
    options = parser.parse_args()
    if unknown := sorted(set(options.names) - set(known)):
        parser.error(f"there is no notebook {unknown[0]}; there are: {', '.join(known)}")
    for name in options.names or known:
        (execute if options.execute else regenerate)(name)
        print("Ran" if options.execute else "Wrote", f"notebooks/{name}.ipynb", flush=True)


if __name__ == "__main__":
    main()
