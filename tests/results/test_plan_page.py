import json

import pytest
from selenium.webdriver import ActionChains

from tests.support import EXAMPLE, pct, wait_until

HOSTILE = "</script><img src=x onerror=\"document.title='hit'\">{{style}}"


@pytest.fixture
def plan(tmp_path, browser):
    order = tmp_path / "<b>order.csv"
    quoted = HOSTILE.replace('"', '""')
    order.write_text(EXAMPLE.read_text() + f'"{quoted}",1,1200,800,900,50,\npiano,1,2000,900,900,200,\n')
    done = pct(
        "pack", order, "--bin", "1200x800x1000mm", "--format", "json", "--html", tmp_path / "plan.html", status=3
    )
    browser.get((tmp_path / "plan.html").as_uri())
    yield json.loads(done.stdout)
    assert browser.get_log("browser") == [] and browser.title.startswith("<b>order.csv")


def picture(browser):
    return browser.execute_script("return document.getElementById('view').toDataURL()")


def test_it_turns_zooms_and_steps(plan, browser):
    first, view = plan["bins"][0], browser.find_element("id", "view")
    figures = browser.find_element("id", "figures").text
    assert f"{100 * first['utilization']:.1f}%" in figures and f"{first['height']} mm" in figures
    assert f"{first['centre_x']:.0f}, {first['centre_y']:.0f}, {first['centre_z']:.0f}" in figures
    pictures = [picture(browser)]
    ActionChains(browser).drag_and_drop_by_offset(view, 120, 30).perform()
    pictures.append(picture(browser))
    browser.execute_script("arguments[0].dispatchEvent(new WheelEvent('wheel', {deltaY: -200}))", view)
    pictures.append(picture(browser))
    browser.find_element("id", "back").click()
    assert len({*pictures, picture(browser)}) == 4
    assert browser.find_element("id", "counter").text == f"{first['boxes'] - 1} of {first['boxes']}"


def test_hovering_shows_a_hostile_name_as_text(plan, browser):
    browser.find_elements("css selector", "#bin option")[-1].click()
    ActionChains(browser).move_to_element(browser.find_element("id", "view")).perform()
    tip = browser.find_element("id", "tip").text
    assert HOSTILE in tip and "Weight 50 kg · bears 0 kg" in tip and not browser.find_elements("css selector", "img")


def test_it_prints_every_box(plan, browser):
    assert len(browser.print_page()) > 10000
    rows = browser.find_elements("css selector", "#printed tbody tr")
    assert sum(int(row.get_attribute("data-boxes") or 1) for row in rows) == len(plan["boxes"])
    assert len(browser.find_elements("css selector", "#printed .stage canvas")) > len(plan["bins"])


def test_a_phone_gets_numbered_stages_that_fit_its_width(plan, browser):
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        browser.refresh()
        stages = browser.find_elements("css selector", "#guide .stage")
        assert len(stages) > 1 and stages[0].text.startswith("Steps 1–")
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
        browser.execute_script("arguments[0].scrollIntoView()", stages[-1])
        wait_until(lambda: int(stages[-1].find_element("tag name", "canvas").get_attribute("width")) > 300)
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
