"""Redraw the pictures in docs/images. It needs Chromium on the PATH, and for one picture `REGIONPOP_REFERENCE`."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from PIL import Image
from playwright.sync_api import sync_playwright
from reference_data import prefectures

import regionpop

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
MAPS = {
    "population_change": {"models": ["rogers"]},
    "multiples": {"models": ["rogers"], "indicator": "women_20_39_change", "years": [2040, 2070]},
    "difference": {"minus": "rogers", "indicator": "index"},
    "tiles": {"models": ["rogers"], "kind": "tiles", "indicator": "share_75_plus", "lang": "ja"},
    "flows": {"kind": "flows"},
}


def town_with_an_estate():
    """Six made-up districts, each the zone of one school, whose births have been falling."""
    births = {"Centre": 34, "Harbour": 19, "Hillside": 30, "Meadow": 44, "Riverside": 38, "Station": 52}
    keys = {"year": [2024, 2025], "region": births, "sex": ["male", "female"], "age": range(91)}
    people = pd.MultiIndex.from_product(keys.values(), names=keys).to_frame(index=False)
    cohort = (1 + (2015 - people.year + people.age) * 0.018).clip(0.8, 1.35)
    alive = ((97 - people.age) / 30).clip(upper=1) * (1 + 3 * (people.age == 90))
    people = people.assign(population=(people.region.map(births) * cohort * alive).round())
    estate = {"region": "Hillside", "dwellings": 900, "built": [2028, 2031], "from_outside": 0.7}
    rooms = pd.DataFrame({"school": list(births), "classrooms": [14, 12, 14, 18, 18, 20]})
    scenario = {"base_year": 2025, "end_year": 2045, "population": {"file": people}}
    return scenario | {"what_if": {"estate": [estate]}, "schools": {"classrooms": rooms}}


def picture_the_app(browser, projects):
    """Akita with two sliders moved, and the dialog of the town tutorial in both languages."""
    command = [sys.executable, "-m", "regionpop", "app", "--no-browser", "--projects", projects]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        address = server.stdout.readline().strip()

        def opened(lang, width, height):
            page = browser.new_page(viewport={"width": width, "height": height})
            page.goto(f"{address}?lang={lang}")
            return settled(page)

        def settled(page):
            page.wait_for_selector("main[aria-busy=false]")
            return page

        page = opened("en", 1400, 900)
        for step in ("#project-step", "#data-step"):
            page.click(f"{step} > summary")
        page.select_option("#region", "05")
        settled(page).select_option("#tfr-year", "2040")
        page.fill("#tfr", "1.8")
        page.fill("#migrants", "1500")
        settled(page).screenshot(path=IMAGES / "app.png")
        for name, lang in (("describe", "en"), ("describe_ja", "ja")):
            page = opened(lang, 1180, 760)
            page.set_input_files("#files", IMAGES.parent / "samples" / "town2025.csv")
            settled(page).click("#added button")
            for place, role in {"A": "region", "B": "sex", "1": "age"}.items():
                page.select_option(f"[data-place='{place}']", role)
            for control, text in {"fixed.year": "2025", "male": "1", "female": "2", "codes.age.first": "1"}.items():
                page.fill(f"[name='{control}']", text)
            page.locator("#describe").screenshot(path=IMAGES / f"{name}.png")
        server.terminate()


if __name__ == "__main__":
    five = regionpop.compare()
    for name, options in MAPS.items():
        regionpop.draw_map(five, IMAGES / f"{name}.png", **options)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        regionpop.save(regionpop.decompose(), folder)
        shutil.copy(Path(folder, "charts", "decomposition.png"), IMAGES)
        regionpop.save(regionpop.schools(town_with_an_estate(), model="auto"), folder)
        shutil.copy(Path(folder, "charts", "classes.png"), IMAGES)
        regionpop.save(regionpop.simulate(), folder)
        shutil.copy(Path(folder, "charts", "fan_total.png"), IMAGES / "fan.png")
        shutil.copy(Path(folder, "maps", "chance_3.png"), IMAGES / "chance.png")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        picture_the_app(browser, folder)
        for name, lang, width in (("report", "en", 1280), ("report_phone", "ja", 400)):
            regionpop.save(five, folder, lang=lang)
            page = browser.new_page(viewport={"width": width, "height": 1010})
            page.goto(Path(folder, "report.html").as_uri())
            page.select_option("#area", "4")
            page.screenshot(path=IMAGES / f"{name}.png")
        if "REGIONPOP_REFERENCE" in os.environ:
            scenario = prefectures(Path(os.environ["REGIONPOP_REFERENCE"])) | {"title": "Japan's prefectures"}
            regionpop.save(regionpop.backtest(scenario), folder)
            page = browser.new_page(viewport={"width": 1280, "height": 860})
            page.goto(Path(folder, "report.html").as_uri())
            page.screenshot(path=IMAGES / "study.png")
    for path in IMAGES.glob("*.png"):
        Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
