"""The HTML report in headless Chromium, and DOT in Graphviz."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from conftest import command

SOURCE = '{ s("<script>document.title = 1</script>") }.\n\np :- not p, not s("</svg>").\n'

DRIVER = """<script>
const svg = document.querySelector("figure:not([hidden]) svg");
const view = () => [svg.viewBox.baseVal.x, svg.viewBox.baseVal.width];
const at = (clientX) => ({ bubbles: true, clientX, clientY: 400, deltaY: -1 });
const seen = { start: view() };
svg.dispatchEvent(new WheelEvent("wheel", at(200)));
seen.zoomed = view();
svg.dispatchEvent(new PointerEvent("pointerdown", at(200)));
svg.dispatchEvent(new PointerEvent("pointermove", at(260)));
seen.panned = view();
[...svg.querySelectorAll(".node text")].find((text) => text.textContent === "p")
  .dispatchEvent(new MouseEvent("click", at(0)));
seen.chosen = document.querySelector(".chosen.conflict").textContent;
seen.first = document.querySelector(".line").textContent;
seen.title = document.title;
document.body.dataset.seen = JSON.stringify(seen);
</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_the_page_pans_zooms_and_links_to_source_lines(tmp_path):
    page = tmp_path / "page.html"
    command("analyze", "--html", page, stdin=SOURCE)
    page.write_text(page.read_text().replace("</html>", DRIVER))
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
        "--dump-dom",
    ]
    flags += [
        "--disable-background-networking",
        "--disable-component-update",
        f"--user-data-dir={tmp_path}/profile",
    ]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    dom = subprocess.run(
        ["chromium", *flags, page.as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    seen = json.loads(html.unescape(re.search('data-seen="([^"]*)"', dom)[1]))
    assert seen["zoomed"][1] < seen["start"][1] and seen["panned"][0] < seen["zoomed"][0]
    assert (seen["first"], seen["chosen"]) == ("1" + SOURCE.splitlines()[0], "3" + SOURCE.splitlines()[2])
    assert seen["title"].startswith("aspkern")


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_shows_a_users_text_as_it_is():
    atom = r's("<b>&amp;\\N\"")'
    dot = command("graph", "--by", "atom", stdin=f"{{ {atom} }}.").stdout
    drawn = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, text=True, check=True).stdout
    assert atom in map(html.unescape, re.findall("<text[^>]*>([^<]*)", drawn))
