"""The page, driven in headless Chromium from a local file."""

import re
import shutil
from pathlib import Path

import pytest
from report.report_samples import HOSTILE, everything, failing, hostile, write

import ivverify as iv
from ivverify.language.declare import build
from ivverify.report import render
from ivverify.report.blocks import printable
from ivverify.results import Results

sync_api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def browser():
    with sync_api.sync_playwright() as playwright:
        found = [*filter(None, map(shutil.which, BROWSERS)), playwright.chromium.executable_path]
        if not Path(found[0]).exists():
            pytest.skip("no Chromium: put one on PATH, or run `playwright install chromium`")
        launched = playwright.chromium.launch(executable_path=found[0])
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = write(render(everything()), tmp_path_factory.mktemp("report"))
    return (folder / "report.html").as_uri()


@pytest.fixture
def page(browser):
    """A page that must end with no console message, error, dialog or request for another file."""
    opened, trouble = browser.new_page(viewport={"width": 1280, "height": 720}), []
    opened.set_default_timeout(60_000)
    for event in ("console", "pageerror", "dialog"):
        opened.on(event, lambda what: trouble.append(what))
    requests = []
    opened.on("request", lambda request: requests.append(re.split("[?#]", request.url)[0]))
    yield opened
    opened.close()
    assert trouble == []
    assert all(url.startswith("data:") or url.endswith("/report.html") for url in requests)


def visible(page):
    return page.locator("article:visible").evaluate_all("all => all.map(a => a.id.slice(6))")


def in_view(page, selector):
    box = page.locator(selector).bounding_box()
    return 0 <= box["y"] < page.viewport_size["height"]


def test_filter_unfold_and_follow_a_link(page, address):
    page.goto(address)
    assert in_view(page, ".overview tbody tr:last-child .counts")
    assert len(visible(page)) == len(everything())

    page.get_by_role("radio", name="refuted").check()
    assert visible(page) == ["radius", "zonotope", "fast"]
    assert "3 of 12" in page.get_by_role("status").inner_text()

    page.get_by_role("link", name="With |F|, it does.").click()  # which the filter hides
    repair = '[id="claim/radius-repaired"]'
    assert page.url.endswith("#claim/radius-repaired")
    assert in_view(page, repair)
    assert visible(page) == ["radius", "radius-repaired", "zonotope", "fast"]

    steps = page.locator(f"{repair} details .rows").last
    assert not steps.is_visible()
    page.locator(f"{repair} summary").click()
    assert "by induction" in steps.inner_text()


def test_the_keyboard_alone(page, address):
    page.goto(address)
    for _ in range(20):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.type") == "radio":
            break
    page.keyboard.press("ArrowRight")
    assert visible(page) == ["radius-repaired", "stable", "lyapunov"]
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.locator("details").count() == page.locator("details[open]").count() > 0
    page.locator('[id="claim/lyapunov"] .skip').focus()
    page.keyboard.press("Enter")
    assert page.evaluate("document.activeElement.id") == "paper"


def arrives(page, id):
    """Wait until the claim stands just under the controls."""
    page.wait_for_function(
        """id => { const gap = document.getElementById(id).getBoundingClientRect().top
            - document.getElementById("filter").getBoundingClientRect().bottom;
            return gap >= 0 && gap < 30 }""",
        arg=f"claim/{id}",
    )


def test_one_paper_alone_and_its_place_survive_reload_and_back(page, address):
    page.goto(address)
    page.locator(".overview").get_by_role("link", name="First").click()
    assert visible(page) == ["inverse", "radius", "radius-repaired", "zonotope", "misfit"]
    page.get_by_role("radio", name="refuted").check()
    assert visible(page) == ["radius", "zonotope"]
    page.locator('[id="claim/zonotope"] .id').click()
    for leave_and_return in (page.reload, lambda: (page.goto("data:,"), page.go_back())):
        arrives(page, "zonotope")
        leave_and_return()
        arrives(page, "zonotope")
        assert visible(page) == ["radius", "zonotope"]

    repair = page.get_by_role("link", name="With |F|, it does.")
    repair.scroll_into_view_if_needed()
    repair.click()
    arrives(page, "radius-repaired")
    page.go_back()
    sync_api.expect(repair).to_be_in_viewport()
    assert visible(page) == ["radius", "zonotope"]


def test_a_link_from_outside_and_a_phone(page, address):
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto(f"{address}#claim/fast")
    page.evaluate("document.fonts.ready")
    arrives(page, "fast")
    assert in_view(page, "#filter > a") and in_view(page, "#paper")
    page.get_by_role("button", name="Unfold all").click()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_mathematics_is_set_in_the_embedded_font_and_in_order(page, address):
    page.goto(address)
    page.get_by_role("button", name="Unfold all").click()
    assert page.evaluate("document.fonts.ready.then(f => [...f][0].status)") == "loaded"
    assert "\\" not in "".join(page.locator("math").all_text_contents())
    # A bracket is as tall as its matrix, and no piece of a formula stands above the one before.
    assert page.evaluate("""() => [...document.querySelectorAll("mo + mtable")].every(t =>
        t.previousSibling.getBoundingClientRect().height > 0.7 * t.clientHeight)""")
    assert page.evaluate("""() => [...document.querySelectorAll(".m > .m + *")].every(piece => {
        const before = [...piece.previousSibling.querySelectorAll("math")].pop();
        return piece.getBoundingClientRect().bottom > before.getBoundingClientRect().top + 4 })""")


def test_print_drops_the_controls_and_keeps_the_findings(page, address):
    page.goto(address)
    page.emulate_media(media="print")
    assert not page.locator("#filter").is_visible()
    assert len(visible(page)) == len(everything())
    said = "getComputedStyle(document.querySelector('summary'), '::after').content"
    assert "not printed" in page.evaluate(said)


def test_a_wide_formula_has_a_cue_on_a_phone_and_fits_on_paper(page, tmp_path):
    wide = build("wide", lambda c: c.show(c.scalar("x") * iv.const([[1.234567] * 14] * 2) >= 0))
    page.set_viewport_size({"width": 660, "height": 640})
    page.goto((write(render(Results((failing(wide, x="-1"),))), tmp_path) / "report.html").as_uri())
    shadows = """() => [...document.querySelectorAll(".statement dd > div")].map(
        box => getComputedStyle(box).boxShadow !== "none").join() === 'false,true' """
    page.wait_for_function(shadows)
    page.emulate_media(media="print")
    assert page.locator(".statement .vast").evaluate("m => m.getBoundingClientRect().right") <= 660


def test_a_title_does_not_run(page, tmp_path):
    page.goto((write(render(hostile()), tmp_path) / "report.html").as_uri())
    assert page.locator("article h3").first.text_content() == printable(HOSTILE)
