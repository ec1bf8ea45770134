"""Regenerate the printed output and the figures in the manual: python -m tools.manual [PAGE ...].

Each page's examples run in an empty folder that has a copy of the data files in docs/. Comments in
the page, which readers don't see, say what to do with the block or image that follows:

    <!-- file: seals.csv -->    Save the block under that name.
    <!-- run -->                Run the block: each `studyrunner` line of sh, or all of python.
    <!-- run: report -->        The same, but tests write the report too, as `verify` counts files.
    <!-- output: 6 -->          The block is the first 6 lines that the last command printed.
    <!-- figure: cost -->       The image is figures/cost.svg of the last command's output folder.
"""

import contextlib
import io
import re
import shlex
import shutil
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from studyrunner import cli
from tools import concept_figures

CHECKOUT = Path(__file__).resolve().parents[1]
DOCS = CHECKOUT / "docs"
_MARKED = re.compile(
    r"<!-- (?P<kind>file|run|output|figure)(?:: (?P<value>.+?))? -->\n"
    r"(?:```(?P<language>\w*)\n(?P<block>.*?)^```$|!\[[^\]]*\]\((?P<image>[^)]+)\))",
    re.DOTALL | re.MULTILINE,
)
_WITHOUT_A_REPORT = {"init", "verify", "diff", "--resume", "--help", "--version", "--cfg"}


def pages() -> list[Path]:
    found = [*sorted(CHECKOUT.glob("*.md")), *sorted(DOCS.rglob("*.md"))]
    return [page for page in found if _MARKED.search(page.read_text("utf-8"))]


@dataclass
class _Session:
    page: Path
    figures: bool
    printed: str = ""
    folder: Path | None = None
    names: dict[str, object] = field(default_factory=dict)

    def step(self, found: re.Match[str]) -> str:
        """Carry out one comment, and return its text as it should be."""
        kind, value, block = found["kind"], found["value"], found["block"]
        if kind == "file":
            Path(value).parent.mkdir(parents=True, exist_ok=True)
            Path(value).write_text(block, "utf-8")
        elif kind == "run" and found["language"] == "python":
            with contextlib.redirect_stdout(io.StringIO()) as out:
                exec(block, self.names)
            self.printed = out.getvalue()
        elif kind == "run":
            for line in block.replace("\\\n", " ").splitlines():
                if line.startswith("studyrunner"):
                    self._command(shlex.split(line, comments=True)[1:], value == "report")
        elif kind == "output":
            lines = self.printed.splitlines()[: int(value) if value else None]
            text = "\n".join(map(str.rstrip, lines)).rstrip()
            return f"{found[0][: found.start('block') - found.start()]}{text}\n```"
        elif self.figures and self.folder:
            shutil.copy(self.folder / f"figures/{value}.svg", self.page.parent / found["image"])
        elif not (self.page.parent / found["image"]).exists():
            raise FileNotFoundError(f"{self.page.name} shows {found['image']}, which is missing.")
        return found[0]

    def _command(self, words: list[str], report: bool) -> None:
        words = [word for word in words if word != "--open"]
        if not (report or self.figures or _WITHOUT_A_REPORT.intersection(words)):
            words.append("output.report=false")
        with contextlib.redirect_stdout(io.StringIO()) as out:
            code = cli.main(words)
        if code:
            raise RuntimeError(f"{self.page.name}: studyrunner {shlex.join(words)} gave {code}.")
        self.printed, _, last = out.getvalue().rstrip("\n").rpartition("\n")
        title, _, path = last.partition(": ")
        if title in ("Report", "Folder"):  # the line has a new path each time, so it isn't shown
            self.folder = Path(path).parent if title == "Report" else Path(path)
        else:
            self.printed = out.getvalue()


def regenerated(page: Path, figures: bool) -> str:
    """The page with today's output. With `figures`, its images are written too."""
    text = page.read_text("utf-8")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for file in DOCS.glob("*.csv"):
            shutil.copy(file, scratch)
        return _MARKED.sub(_Session(page, figures).step, text)


def main(names: list[str]) -> None:
    for page in [Path(name).resolve() for name in names] or pages():
        if page == DOCS / "concepts.md":
            concept_figures.write(DOCS / "figures")
        page.write_text(regenerated(page, figures=True), "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
