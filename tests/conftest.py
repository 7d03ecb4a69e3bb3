import shutil

import pytest

from tests.support import pct_json

SHORT_RUN = ["train", "--setting", 3, "--envs", 16, "--steps", "12k", "--seed", 5, "--device", "cpu"]


@pytest.fixture(scope="session")
def finished_run(tmp_path_factory):
    """The folder and the result of SHORT_RUN, undisturbed and in one thread."""
    folder = tmp_path_factory.mktemp("finished")
    return folder, pct_json(*SHORT_RUN, "--threads", 1, "--checkpoint-every", "0.2s", "--out", folder)


@pytest.fixture(scope="session")
def browser():
    if not shutil.which("chromedriver"):
        pytest.skip("Chromium is not installed")
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service

    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--disable-gpu", "--window-size=1300,900", "--disable-dev-shm-usage"):
        options.add_argument(flag)
    options.add_argument("--disable-background-networking")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    yield driver
    driver.quit()
