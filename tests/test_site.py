"""The site builds with no warning, and works for a reader with a phone."""

import re
import subprocess
import sys

from conftest import ROOT

PHONE = {"width": 390, "height": 800}
SEARCHES = {
    "Lemma 5": "paper/6c_analysis",
    "lemma 2": "paper/3_characterization",
    "Theorem 1": "paper/6a_encoding",
    "Proposition 1": "paper/2_rounding",
    "constraint (6)": "paper/5b_milp",
    "erratum 9": "paper/8_errata",
    "set-up": "guide/python",
    "sand": "paper/5a_configurations",
    "virtual machine": "paper/6b_transformation",
    "Lenstra": "paper/7_scheme",
}


def check_figures(page, site):
    pages = sorted((site / "paper").glob("[1-7]*.html"))
    assert len(pages) == 10
    for path in pages:
        page.goto(path.as_uri())
        for figure in page.locator(".cell_output img").all():
            assert not re.search(r"_images|^A figure that", figure.get_attribute("alt")), path
            figure.click()
            assert figure.evaluate("image => image.width > image.naturalWidth"), path
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], path


def check_searches(page, site):
    for words, wanted in SEARCHES.items():
        page.goto(f"{(site / 'search.html').as_uri()}?q={words}")
        assert page.locator("ul.search li a").first.get_attribute("href").startswith(wanted), words


def check_playground(page, site):
    page.goto((site / "paper" / "ours" / "playground.html").as_uri())
    shown = page.locator(".cell_output img:visible")
    first = shown.get_attribute("src")
    page.locator("input[type=range]").fill("3")
    assert shown.get_attribute("src") != first


def test_the_site(tmp_path, request):
    subprocess.run([sys.executable, "-m", "sphinx", "-W", "--quiet", ROOT / "nbs", tmp_path], check=True)
    assert 'id="ums_nb.Result"' in (tmp_path / "guide" / "api.html").read_text(encoding="utf-8")
    page = request.getfixturevalue("browser").new_context(offline=True, viewport=PHONE).new_page()
    check_figures(page, tmp_path)
    check_searches(page, tmp_path)
    check_playground(page, tmp_path)
