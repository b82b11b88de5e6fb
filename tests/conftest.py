import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# A shell starts background jobs with Ctrl-C ignored, and the processes under test would inherit that.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


def absent(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of published and third-party data, which the project does not hold."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "reference").is_dir():
        absent("the reference data are not in ../shared")
    return folder


@pytest.fixture(scope="session")
def cases():
    """Small made-up inputs with a known right outcome."""
    return Path(__file__).parent / "cases"


@pytest.fixture(scope="session")
def program():
    """Find an installed program that a test needs."""
    return lambda *names: next(filter(None, map(shutil.which, names)), None) or absent(f"needs {names[0]}")


@pytest.fixture
def cli(capsys):
    """Run a command in this process; the result has returncode, stdout and stderr."""
    from ilc_flows.cli import main

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return subprocess.CompletedProcess(arguments, status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def ilc_process():
    """Run a command as a process of its own."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "ilc_flows", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=600, **options)

    return run


@pytest.fixture(scope="session")
def browser(program):
    from playwright.sync_api import sync_playwright

    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def open_page(browser):
    """Open a report offline. Fails on a console error, a dialog, a request or a chart left undrawn."""
    context = browser.new_context(offline=True)
    faults = []

    def open_(path):
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith(("file:", "data:")) or faults.append(sent.url))
        page.goto(Path(path).resolve().as_uri())
        page.wait_for_selector("body[data-drawn]", timeout=120_000)
        assert not faults
        assert page.locator(".chart:has(svg .role-mark > *)").count() == page.locator(".chart").count()
        return page

    yield open_
    context.close()
    assert not faults
