"""The HTML pages in headless Chromium."""

import shutil
import time

import pytest
from lxml import etree

from tests.helpers import inputs_of, rows_of, run_tool
from tests.simulated_experiment import SAMPLES

pytestmark = pytest.mark.needs("chromium", "chromedriver")
MARKUP = "</script><img/src=x/onerror=alert(1)>$a^$"


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage"):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@pytest.fixture(scope="module")
def searched(sample, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    (folder / "db.fasta").write_text(
        (sample / "proteins.fasta").read_text().replace(">P", f">{MARKUP}")
    )
    outputs = "-database db.fasta -out a.idXML -out_tsv a.tsv -out_report a.html"
    run_tool(
        "SimTandemAdapter",
        *inputs_of(sample),
        outputs,
        "-search_mode open -variable_modifications",
        cwd=folder,
    )
    return folder


def opened(browser, path):
    """The page's text, and the number of its charts. It must load without any complaint."""
    browser.get(path.as_uri())
    assert browser.get_log("browser") == []
    assert not browser.find_elements("tag name", "img")
    charts = browser.find_elements("css selector", ".chart svg")
    assert not any("NaN" in chart.get_attribute("innerHTML").split("base64")[0] for chart in charts)
    return browser.find_element("tag name", "body").text, len(charts)


def test_the_keyboard_walks_through_a_table(browser, searched):
    from selenium.webdriver import ActionChains, Keys

    opened(browser, searched / "a.html")
    rows = browser.find_elements("css selector", "#psms tbody tr")
    rows[0].click()
    ActionChains(browser).send_keys(Keys.TAB, Keys.TAB, Keys.ENTER).perform()
    assert browser.find_element("css selector", "#psms .chosen") == rows[2]


def test_a_chart_is_saved_with_its_title_and_legend(browser, searched, tmp_path):
    browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    opened(browser, searched / "a.html")
    browser.find_element("css selector", ".chart button").click()
    deadline = time.monotonic() + 30
    while not (tmp_path / "Scores.svg").exists() and time.monotonic() < deadline:
        time.sleep(0.1)
    texts = set(etree.parse(tmp_path / "Scores.svg").getroot().itertext())
    assert {"Scores", "targets", "decoys", "top hits"} <= texts


def test_the_search_report_finds_a_psm_and_annotates_its_spectrum(browser, searched):
    text, charts = opened(browser, searched / "a.html")
    assert "of 240 searched spectra" in text
    assert MARKUP in text
    assert charts == 6
    assert (
        browser.find_element("id", "suggestion").text == "-variable_modifications 'Oxidation (M)'"
    )
    wanted = rows_of(searched / "a.tsv")[10]["peptide"]
    browser.find_element("id", "filter").send_keys(wanted)
    rows = browser.find_elements("css selector", "#psms tbody tr")
    assert len(rows) == 2
    assert all(wanted in row.text for row in rows)
    rows[1].click()
    assert wanted in browser.find_element("id", "caption").text
    assert len(browser.find_elements("css selector", "#spectrum .ion")) >= 4
    assert len(browser.find_elements("css selector", "#spectrum .predicted")) >= 4


def test_a_protein_leads_to_its_psms(browser, searched):
    opened(browser, searched / "a.html")
    row = browser.find_elements("css selector", "#proteins tbody tr")[3]
    name, _, _, _, psms, coverage = (cell.text for cell in row.find_elements("tag name", "td"))
    row.click()
    shown = browser.find_elements("css selector", "#psms tbody tr")
    assert len(shown) == int(psms)
    assert all(name in psm_row.text for psm_row in shown)
    assert name.startswith(MARKUP)
    assert 3 < float(coverage) < 70


def test_a_bad_run_stands_out_on_the_experiments_page(browser, searched):
    (searched / "blank.mgf").write_text("# nothing\n")
    run_tool("SimTandemAdapter -in blank.mgf -database db.fasta -out b.idXML", cwd=searched)
    labels = f"-labels one two '{MARKUP}'"
    run_tool(
        "SimTandemCompare -by_run -in a.idXML a.idXML b.idXML -out e.html", labels, cwd=searched
    )
    text, charts = opened(browser, searched / "e.html")
    assert f"{MARKUP}: it has 0 PSMs, and the median run 236." in text
    assert charts == 4


def test_the_report_of_a_blank_run_says_so(browser, sample, tmp_path):
    (tmp_path / "blank.mgf").write_text("# nothing\n")
    run_tool(
        "SimTandemAdapter",
        *inputs_of(sample),
        "-in blank.mgf -out a.idXML -out_report a.html",
        cwd=tmp_path,
    )
    assert "No spectrum could be searched" in opened(browser, tmp_path / "a.html")[0]


@pytest.mark.parametrize("engines", [1, 2, 3, 4])
def test_the_comparison_shows_its_plots_and_labels_as_text(browser, searched, engines):
    labels = " ".join(f"'{MARKUP}{number}'" for number in range(engines))
    run_tool(
        "SimTandemCompare -out c.html -in", "a.idXML " * engines, "-labels", labels, cwd=searched
    )
    text, charts = opened(browser, searched / "c.html")
    assert f"{MARKUP}{engines - 1}" in text
    assert charts == (3 if engines > 1 else 1)


def test_the_spectrum_zooms_and_marks_modifications(browser, searched):
    from selenium.webdriver import ActionChains

    opened(browser, searched / "a.html")
    browser.find_element("id", "filter").send_keys("Carbamidomethyl")
    viewer = browser.find_element("id", "spectrum")
    assert browser.find_elements("css selector", "#spectrum .modified")
    assert "Carbamidomethyl" in viewer.text
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", viewer)
    whole = len(viewer.find_elements("tag name", "path"))
    ActionChains(browser).drag_and_drop_by_offset(viewer, -100, 0).perform()
    assert len(viewer.find_elements("tag name", "path")) < whole / 2
    browser.find_element("id", "whole").click()
    assert len(viewer.find_elements("tag name", "path")) == whole


@pytest.mark.parametrize("width", [1280, 390])
def test_the_experiments_report_keeps_hostile_text_as_text(browser, experiment, tmp_path, width):
    (tmp_path / "db.fasta").write_text(
        (experiment / "db.fasta").read_text().replace(">P", f">{MARKUP}")
    )
    rows = "".join(f"{name}\t={MARKUP}{name}\t{MARKUP}{name[0]}\n" for name in SAMPLES)
    (tmp_path / "design.tsv").write_text(f"file\tsample\tcondition\n{rows}")
    flags = "-database db.fasta -design design.tsv -out_dir . -tune off"
    run_tool("SimTandemExperiment -in", experiment / "runs", flags, cwd=tmp_path)
    browser.execute_cdp_cmd(
        "Emulation.setDeviceMetricsOverride",
        {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False},
    )
    text, _ = opened(browser, tmp_path / "report.html")
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    assert "All runs look good" in text
    assert "Labelling efficiency" not in text
    for title in (
        "Alignment",
        "Chromatogram",
        "Replicate CVs",
        "Correlation",
        "Principal components",
    ):
        assert title in text
    browser.find_element("id", "protein-filter").send_keys("gp7")
    assert f"{MARKUP}7 " in browser.find_element("css selector", "#proteins tbody tr").text
    assert f"={MARKUP}B2" in browser.find_element("css selector", "#peptides thead").get_attribute(
        "textContent"
    )
    assert len(browser.find_elements("css selector", "#protein-chart rect")) == 4
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
