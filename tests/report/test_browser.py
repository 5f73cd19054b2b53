"""The HTML report in headless Chromium."""

import base64
import io
import os
import shutil

import pypdf
import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

import geounc as gu
from tests.report.networks import AWKWARD, braced, grid

_QUIET = "headless disable-gpu disable-quic no-first-run disable-background-networking "
_QUIET += "disable-component-update disable-sync disable-dev-shm-usage window-size=1000,900"


@pytest.fixture(scope="module")
def browser():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("chromium and chromedriver are not on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in _QUIET.split() + ["no-sandbox"] * is_root:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as started:
        yield started


def open_report(browser, folder, network):
    (folder / "net.xml").write_text(network, encoding="utf-8")
    gu.adjust(folder / "net.xml").save(folder / "report.html")
    browser.get((folder / "report.html").as_uri())


def part(browser, title):
    return browser.find_element(By.XPATH, f"//section[h2='{title}']")


def column(browser, section, number):
    script = (
        "return [...arguments[0].querySelectorAll('tbody tr')].map(r => r.cells[%d].textContent)"
    )
    return browser.execute_script(script % number, section)


def test_a_small_report_sorts_and_prints_on_a4(browser, tmp_path):
    open_report(browser, tmp_path, braced())
    table = part(browser, "Coordinates")
    assert column(browser, table, 0) == AWKWARD
    east = table.find_element(By.XPATH, ".//th[starts-with(., 'East')]")
    number = east.get_property("cellIndex")
    for expected in ([-300, -280, -190], [140, 100, 10]):
        east.click()
        assert [round(float(each)) for each in column(browser, table, number)[:3]] == expected
    assert sorted(column(browser, table, 0)) == sorted(AWKWARD)
    assert not browser.find_elements(By.TAG_NAME, "b")

    printed = browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})
    first = pypdf.PdfReader(io.BytesIO(base64.b64decode(printed["data"]))).pages[0]
    assert (first.mediabox.width, first.mediabox.height) == pytest.approx((595, 842), abs=1)
    assert "PASSED" in first.extract_text().replace(" ", "")
    assert not browser.get_log("browser")


def test_a_large_report_finds_any_point(browser, tmp_path):
    open_report(browser, tmp_path, grid(30))
    table = part(browser, "Coordinates")
    assert len(column(browser, table, 0)) == 400
    table.find_element(By.TAG_NAME, "input").send_keys("P28_17")
    assert column(browser, table, 0) == ["P28_17"]

    figure = part(browser, "Map")
    figure.find_element(By.TAG_NAME, "input").send_keys("P14_17", Keys.ENTER)
    names = browser.execute_script(
        "return [...document.querySelectorAll('.near text')].map(each => each.textContent)"
    )
    assert {"P14_17", "P15_17", "P13_17"} <= set(names)
    # The name stands at a mark that the map itself drew.
    gap = browser.execute_script(
        """const name = document.querySelector('.found').getBoundingClientRect();
        return Math.min(...[...document.querySelectorAll('.new-point use')].map(each => {
            const mark = each.getBoundingClientRect();
            return Math.hypot(mark.right - name.left, mark.top - name.bottom); }));"""
    )
    assert gap < 8
    assert browser.execute_script("return document.body.scrollWidth <= window.innerWidth")
    assert not browser.get_log("browser")
