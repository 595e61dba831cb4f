"""A page in headless Chromium that must load nothing and complain of nothing."""

from contextlib import contextmanager
from pathlib import Path


@contextmanager
def opened(browser, path, width=1280):
    page, address, problems = (
        browser.new_page(viewport={"width": width, "height": 800}),
        Path(path).as_uri(),
        [],
    )
    page.on("console", lambda message: message.type in ("error", "warning") and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
    requests = []
    page.on("request", lambda request: request.url.startswith("data:") or requests.append(request.url))
    try:
        page.goto(address)
        yield page
    finally:
        page.close()
    assert problems == []
    assert len(requests) == 1, requests
