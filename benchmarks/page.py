"""How long the page takes to redraw a long sweep, beside a short one: python -m benchmarks.page"""

import numpy as np

from tests.support.browser import chromium, resonator
from tests.support.serving import running_service

# From the event to the frame after the one that shows it.
_TIMED = """async ([selector, type]) => {
  const start = performance.now();
  document.querySelector(selector).dispatchEvent(new Event(type, { cancelable: true }));
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  return performance.now() - start;
}"""


def main():
    with running_service(workers=1) as (url, _), chromium() as browser:
        for samples in (401, 16_001):
            page = browser.new_page(viewport={"width": 1366, "height": 800})
            page.goto(url)
            file = {"name": "dut.s2p", "mimeType": "text/plain", "buffer": resonator(samples).encode()}
            page.set_input_files("#file", file)
            page.locator("#fit-result .verdict").wait_for(timeout=120_000)
            zoom, entry = (
                np.median([page.evaluate(_TIMED, event) for _ in range(5)])
                for event in (["#fit-result .zoom", "submit"], ["#fit-result [name=plotted]", "change"])
            )
            print(f"{samples:>6,} samples: a zoom takes {zoom:.0f} ms, and another entry {entry:.0f} ms")
            page.close()


if __name__ == "__main__":
    main()
