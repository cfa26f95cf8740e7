"""Redraw the pictures in docs/images. It needs Chromium on the PATH."""

import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import regionpop

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
MAPS = {
    "population_change": {"models": ["rogers"]},
    "multiples": {"models": ["rogers"], "indicator": "women_20_39_change", "years": [2040, 2070]},
    "difference": {"minus": "rogers", "indicator": "index"},
    "tiles": {"models": ["rogers"], "kind": "tiles", "indicator": "share_75_plus", "lang": "ja"},
    "flows": {"kind": "flows"},
}

if __name__ == "__main__":
    five = regionpop.compare()
    for name, options in MAPS.items():
        regionpop.draw_map(five, IMAGES / f"{name}.png", **options)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        regionpop.save(regionpop.decompose(), folder)
        shutil.copy(Path(folder, "charts", "decomposition.png"), IMAGES)
        regionpop.save(regionpop.simulate(), folder)
        shutil.copy(Path(folder, "charts", "fan_total.png"), IMAGES / "fan.png")
        shutil.copy(Path(folder, "maps", "chance_3.png"), IMAGES / "chance.png")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, lang, width in (("report", "en", 1280), ("report_phone", "ja", 400)):
            regionpop.save(five, folder, lang=lang)
            page = browser.new_page(viewport={"width": width, "height": 1010})
            page.goto(Path(folder, "report.html").as_uri())
            page.select_option("#area", "4")
            page.screenshot(path=IMAGES / f"{name}.png")
    for path in IMAGES.glob("*.png"):
        Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
