"""The datasheet as a browser lays it out."""

import shutil
from dataclasses import replace

import pytest

from hdlgen.export.datasheet import notebook_html, render_report
from hdlgen.findings import Finding
from hdlgen.spec.kinds import KINDS
from hdlgen.synth import Synthesis
from hdlgen.verify import Verification
from tests.datasheets import long_chain, sample_core

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# A desk, a tablet, the text of an A4 page, and a small phone.
VIEWS = [("screen", 1280), ("screen", 660), ("print", 680), ("screen", 340)]
# Every line of text lies inside the page and its own cell, and clear of every other.
LAYOUT_FAULTS = """() => {
  const faults = [], lines = [], width = document.documentElement.clientWidth;
  if (document.documentElement.scrollWidth > width) faults.push("the page scrolls sideways");
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode, text = node.data.trim(), range = document.createRange();
    range.selectNodeContents(node);
    const home = node.parentElement.closest("td, th, figure, .box, .wire, body").getBoundingClientRect();
    for (const box of text && !node.parentElement.closest("pre") ? range.getClientRects() : []) {
      if (box.width && (box.left < home.left - 1 || box.right > home.right + 1)) faults.push("overflows: " + text);
      if (box.width) lines.push({box, text, node});
    }
  }
  for (const [index, {box, text, node}] of lines.entries()) {
    for (const other of lines.slice(index + 1)) {
      const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
      const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
      if (node !== other.node && across > 0.5 && down > 2) faults.push(`overlap: ${text} and ${other.text}`);
    }
  }
  return faults;
}"""


@pytest.fixture(scope="module")
def browser():
    sync_api = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET).new_page()


@pytest.fixture
def opened(browser, tmp_path):
    """Opens HTML from disk. It must ask for nothing else, and log nothing."""
    path, events = tmp_path / "report.html", []
    listeners = {
        "request": lambda request: events.append(request.url),
        "console": lambda message: events.append(message.text),
        "pageerror": lambda error: events.append(str(error)),
    }
    for event, listener in listeners.items():
        browser.on(event, listener)

    def load(html):
        path.write_text(html, encoding="utf-8")
        browser.goto(path.as_uri())
        return browser

    yield load
    for event, listener in listeners.items():
        browser.remove_listener(event, listener)
    assert events == [path.as_uri()]


def layout_faults(page):
    faults = []
    for media, width in VIEWS:
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        faults += [f"{media} {width}: {fault}" for fault in page.evaluate(LAYOUT_FAULTS)]
    return faults


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_lays_out_cleanly(opened, kind):
    assert layout_faults(opened(render_report(sample_core(kind)))) == []


def test_a_long_chain_lays_out_cleanly(opened):
    assert layout_faults(opened(render_report(long_chain()))) == []


def test_the_layout_check_sees_overflow_and_overlap(opened):
    spoilt = render_report(sample_core("fir")).replace(
        "</style>", "h1 { width: 900px } svg text { font-size: 70px }</style>"
    )
    assert {fault.split(": ")[1] for fault in layout_faults(opened(spoilt))} == {
        "the page scrolls sideways",
        "overflows",
        "overlap",
    }


def test_users_text_stays_text(opened):
    text = '</td><img src="x.png"><script>document.title = "run"</script>&amp; ' + "long" * 40
    failed = [Finding(text, text, text, False)]
    verification = Verification(failed, {text: False}, 1, 1, ([1000.0], [1.0]), "icarus")
    synthesis = Synthesis("generic", text, 1, 1, 0, 0, True, None, [], failed)
    page = opened(render_report(replace(sample_core("fir"), notes=(text,)), verification, synthesis, [text]))
    assert page.locator("img, script").count() == 0
    assert page.locator("body").text_content().count(text) == 15
    assert layout_faults(page) == []


def test_the_notebook_form_leaves_its_host_alone(opened):
    host = "<h1>title</h1><table><tr><td>cell</td></tr></table><figure>figure</figure>"
    page = opened(f'<meta charset="utf-8"><div id="host">{host}</div><div id="cell"></div>')
    styles = """() => [...document.querySelectorAll("#host *")].map(
        element => [...getComputedStyle(element)].map(name => getComputedStyle(element).getPropertyValue(name)))"""
    before = page.evaluate(styles)
    page.locator("#cell").evaluate("(cell, html) => { cell.innerHTML = html }", notebook_html(sample_core("iir")))
    assert page.locator("#cell svg[role=img]").bounding_box()["height"] == 190
    assert page.evaluate(styles) == before
