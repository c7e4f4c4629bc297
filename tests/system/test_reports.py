"""The HTML pages in headless Chromium."""

import itertools
import shutil
import statistics
import time

import pytest
from lxml import etree

from benchmarks.data import write_fasta
from tests.helpers import PROTEINS, inputs_of, rows_of, run_tool
from tests.simulated_experiment import PROTEIN_OF_PEPTIDE, SAMPLES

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


def texts_of(browser, selector):
    elements = browser.find_elements("css selector", selector)
    return [element.get_attribute("textContent") for element in elements]


def saved_svg(browser, button, path):
    """The texts of the file that a button saves."""
    browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(path.parent)}
    )
    browser.find_element("css selector", button).send_keys("\n")
    deadline = time.monotonic() + 30
    while not path.exists() and time.monotonic() < deadline:
        time.sleep(0.1)
    return set(etree.parse(path).getroot().itertext())


def test_the_keyboard_walks_through_a_table(browser, searched):
    from selenium.webdriver import ActionChains, Keys

    opened(browser, searched / "a.html")
    rows = browser.find_elements("css selector", "#psms tbody tr")
    rows[0].click()
    ActionChains(browser).send_keys(Keys.TAB, Keys.TAB, Keys.ENTER).perform()
    assert browser.find_element("css selector", "#psms .chosen") == rows[2]


def test_a_chart_is_saved_with_its_title_and_legend(browser, searched, tmp_path):
    opened(browser, searched / "a.html")
    texts = saved_svg(browser, ".chart button", tmp_path / "Scores.svg")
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
    assert text.splitlines()[1].startswith(f"{MARKUP}B vs {MARKUP}A: of ")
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
    assert f"={MARKUP}B2" in texts_of(browser, "#peptides th")
    assert len(browser.find_elements("css selector", "#protein-chart rect")) == 4
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_scans_sort_as_numbers_and_an_exact_match_comes_first(browser, searched):
    opened(browser, searched / "a.html")
    browser.find_element("id", "filter").send_keys("scan=1")
    assert texts_of(browser, "#psms td:first-child")[0] == "scan=1"
    browser.find_element("css selector", "#psms th button").send_keys("\n")
    assert texts_of(browser, "#psms td:first-child")[:3] == ["scan=1", "scan=10", "scan=11"]


def test_a_protein_that_has_left_the_screen_no_longer_hides_psms(browser, searched):
    opened(browser, searched / "a.html")
    everything = browser.find_element("id", "psms-position").text
    browser.find_element("css selector", "#proteins tbody tr").click()
    assert browser.find_element("id", "psms-position").text != everything
    browser.find_element("id", "proteins-next").click()
    assert browser.find_element("id", "psms-position").text == everything


def test_any_accession_of_a_large_group_can_be_found(browser, sample, tmp_path):
    sequence = "".join((sample / "proteins.fasta").read_text().split(">")[1].splitlines()[1:])
    (tmp_path / "copies.fasta").write_text("".join(f">Z{copy}\n{sequence}\n" for copy in range(6)))
    flags = "-extra_databases copies.fasta -out a.idXML -out_report a.html"
    run_tool("SimTandemAdapter", *inputs_of(sample), flags, cwd=tmp_path)
    opened(browser, tmp_path / "a.html")
    browser.find_element("id", "protein-filter").send_keys("Z5")
    browser.find_element("id", "filter").send_keys("Z5")
    assert texts_of(browser, "#proteins td:first-child") == ["P0 Z0 Z1 and 4 more"]
    assert set(texts_of(browser, "#psms td:last-child")) == {"P0 Z0 Z1 and 4 more"}


def test_a_spectrum_has_a_scale_its_peaks_errors_and_labels_that_keep_apart(browser, searched):
    opened(browser, searched / "a.html")
    assert texts_of(browser, "#spectrum .intensity")[-1] == "100"
    errors = list(map(float, texts_of(browser, "#peaks td:nth-child(3)")))
    assert 0 < statistics.median(map(abs, errors)) < 10
    assert sum(text.endswith(" ppm") for text in texts_of(browser, "#spectrum title")) == len(
        errors
    )
    boxes = [label.rect for label in browser.find_elements("css selector", "#spectrum .ion")]
    for one, other in itertools.combinations(boxes, 2):
        gap = max(
            abs(one["x"] + one["width"] / 2 - other["x"] - other["width"] / 2)
            - (one["width"] + other["width"]) / 2,
            abs(one["y"] - other["y"]) - one["height"],
        )
        assert gap > -4  # A box is a little larger than its letters.


def test_a_point_of_the_volcano_leads_to_its_protein_and_its_exact_values(browser, experiment):
    from selenium.webdriver import ActionChains

    opened(browser, experiment / "results/report.html")
    points = browser.find_elements("css selector", "#contrast-charts circle")
    point = min(points, key=lambda point: float(point.get_attribute("cx")))
    protein = rows_of(experiment / "results/proteins.tsv")[int(point.get_attribute("data-row"))]
    ActionChains(browser).move_to_element(point).click().perform()
    assert browser.find_element("id", "protein-name").text == protein["genes"]
    assert protein["genes"] in browser.find_element("css selector", "#proteins .chosen").text
    shown = [
        float(text.replace(",", "")) for text in texts_of(browser, "#quantities td:nth-child(3)")
    ]
    expected = [float(protein[f"quantity:{sample}"]) for sample in SAMPLES]
    assert shown == pytest.approx(expected, rel=1e-6, abs=0.51)
    assert set(texts_of(browser, "#only-in td:first-child")) == {"A"}


def test_the_proteins_sort_by_any_column(browser, experiment):
    opened(browser, experiment / "results/report.html")
    heading = browser.find_element("xpath", "//table[@id='proteins']//button[.='PSMs']")
    heading.send_keys("\n\n")
    counts = sorted(int(row["psms"]) for row in rows_of(experiment / "results/proteins.tsv"))
    assert list(map(int, texts_of(browser, "#proteins td:nth-child(7)"))) == counts[:-11:-1]


def test_the_plots_name_the_chosen_run_even_after_back(browser, experiment, tmp_path):
    from selenium.webdriver.support.select import Select

    opened(browser, experiment / "results/report.html")
    Select(browser.find_element("id", "run")).select_by_visible_text("B1")
    saved = saved_svg(browser, "#one-run button", tmp_path / "Chromatogram_of_B1.svg")
    assert {"Chromatogram of B1", "identified"} <= saved
    browser.get("about:blank")
    browser.back()
    chosen = Select(browser.find_element("id", "run")).first_selected_option.text
    assert texts_of(browser, "#one-run h3")[0] == f"Chromatogram of {chosen}"


def test_correlations_are_written_and_the_methods_are_prose(browser, experiment):
    opened(browser, experiment / "results/report.html")
    assert texts_of(browser, "[aria-label=Correlation] text").count("1.000") >= len(SAMPLES)
    methods = browser.find_element("id", "methods").text
    assert "moderated t-tests" in methods
    assert not set("[]/_") & set(methods.replace("db.fasta", ""))


def test_a_shared_peptide_stands_with_both_proteins(browser, experiment, tmp_path):
    (_, first), (_, second), *others = PROTEINS
    shared = next(peptide for peptide in PROTEIN_OF_PEPTIDE if peptide in first)
    write_fasta([("ONE", first), ("TWO", f"MK{shared}A{second}"), *others], tmp_path / "db.fasta")
    flags = "-database db.fasta -out_dir . -tune off"
    run_tool("SimTandemExperiment -in", experiment / "runs", flags, cwd=tmp_path)
    opened(browser, tmp_path / "report.html")
    remarks = set()
    for name, start in (("ONE", first.index(shared) + 1), ("TWO", 3)):
        browser.find_element("id", "protein-filter").clear()
        browser.find_element("id", "protein-filter").send_keys(name)
        _, remark, shown_start, *_ = browser.find_elements(
            "xpath", f"//table[@id='peptides']//tr[td='{shared}']/td"
        )
        assert shown_start.text == ("" if "counts for" in remark.text else str(start))
        remarks.add(remark.text.split()[1])
    assert remarks == {"counts", "not"}
