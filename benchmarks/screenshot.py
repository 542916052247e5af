"""Make the README's picture from the page's filter example: python -m benchmarks.screenshot"""

from io import BytesIO
from pathlib import Path

from PIL import Image

from tests.support.browser import chromium
from tests.support.serving import running_service


def main():
    target = Path(__file__).parents[1] / "docs" / "images" / "page.png"
    with running_service(workers=1) as (url, _), chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 1118})
        page.goto(url)
        page.get_by_role("button", name="Band-pass").click()
        page.locator("#guarantee-status .badge").wait_for()
        page.locator("#fit-status .badge").wait_for()
        page.mouse.move(0, 0)
        picture = Image.open(BytesIO(page.screenshot()))
    picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=20).save(target, optimize=True)
    print(f"{target.name}: {target.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
