"""The actuary's commentary: Markdown from the workspace, kept with the run that it is about."""

from markdown_it import MarkdownIt
from markupsafe import Markup

from runoff.errors import InputError
from runoff.precedents import VALUATIONS
from runoff.store import chain
from runoff.store.database import Store
from runoff.store.history import StoredRun, find_run
from runoff.workspace import Workspace, read_text

FILE = "commentary.md"


def read_commentary(workspace: Workspace) -> str | None:
    path = workspace.folder / FILE
    return read_text(path) if path.is_file() else None


def attach_commentary(store: Store, name: str, markdown: str) -> None:
    """Later editions of the report show it. What someone has signed off cannot be added to."""
    with store.writing() as connection:
        run = find_run(store, connection, name)
        if run.header.kind not in VALUATIONS or run.header.status != "completed":
            raise InputError(f"Run {run.id} is not a completed valuation, so it takes no commentary.")
        if run.header.approved_at is not None:
            raise InputError(f"Run {run.id} is approved, so its commentary cannot be changed.")
        chain.append(store, connection, run.id, "commented", {"commentaries": [{"markdown": markdown}]})


def commentary_of(run: StoredRun) -> Markup:
    """Raw HTML stays text, and images are left as links, since the report fetches nothing."""
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    return Markup("".join(markdown.render(row.markdown) for row in run.rows("commentaries")[-1:]))
