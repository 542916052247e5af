"""How long the page takes to redraw a long sweep, beside a short one: python -m benchmarks.page"""

import numpy as np

from benchmarks.screenshot import chromium
from tests.support.serving import running_service

# From the event to the frame after the one that shows it.
_TIMED = """async ([selector, type]) => {
  const start = performance.now();
  document.querySelector(selector).dispatchEvent(new Event(type, { cancelable: true }));
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  return performance.now() - start;
}"""


def resonator(samples):
    """A Touchstone two-port whose resonance, with a Q of 2,000, peaks at −6.02 dB at 1.2345 GHz."""
    hz = np.linspace(1e9, 2e9, samples)
    passed = 0.5 / (1 + 2000j * (hz / 1.2345e9 - 1.2345e9 / hz))
    S = np.stack([0.9 - passed, passed, passed, 0.9 - passed], axis=1)
    parts = np.stack([S.real, S.imag], axis=2).reshape(samples, 8)
    parts += 1e-3 * np.random.default_rng(0).standard_normal(parts.shape)
    rows = (" ".join(f"{x:.10g}" for x in row) for row in np.column_stack([hz, parts]))
    return "# Hz S RI R 50\n" + "\n".join(rows) + "\n"


def main():
    with running_service(workers=1) as (url, _), chromium() as browser:
        for samples in (401, 16_001):
            page = browser.new_page(viewport={"width": 1366, "height": 800})
            page.goto(url)
            file = {"name": "dut.s2p", "mimeType": "text/plain", "buffer": resonator(samples).encode()}
            page.set_input_files("#file", file)
            page.locator("#guarantee-result .verdict").wait_for(timeout=120_000)
            zoom, entry = (
                np.median([page.evaluate(_TIMED, event) for _ in range(5)])
                for event in (["#fit-result .zoom", "submit"], ["#fit-result select", "change"])
            )
            print(f"{samples:>6,} samples: a zoom takes {zoom:.0f} ms, and another entry {entry:.0f} ms")
            page.close()


if __name__ == "__main__":
    main()
