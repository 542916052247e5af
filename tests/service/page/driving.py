"""What a user does on the page, and what they see."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

PATIENCE_MS = 12_000
_TICKS_THAT_OVERLAP = """plots => plots.flatMap((plot) => {
  const labels = [...plot.querySelectorAll(".xtick text, .ytick text, .xtitle, .ytitle")];
  const boxes = labels.map((label) => [label.textContent, label.getBoundingClientRect()]);
  const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 2 && b.top < a.bottom - 2;
  return boxes.filter(([, a], k) => boxes.slice(k + 1).some(([, b]) => meet(a, b))).map(([text]) => text);
})"""

HZ = np.geomspace(1, 1e4, 41)


def cell(hz):
    """10 Ω in series with 100 Ω, which a capacitor shunts from 100 Hz."""
    return 10 + 100 / (1 + 1j * np.asarray(hz) / 100)


def cell_table(headings="freq/Hz;Re(Z)/Ohm;-Im(Z)/Ohm", hz=HZ, scale=1):
    noise = np.random.default_rng(0).standard_normal((len(hz), 2)) @ [1, 1j]
    Z = scale * cell(hz) * (1 + 1e-3 * noise)
    return "\n".join([headings, *(f"{f:.8g};{z.real:.8g};{-z.imag:.8g}" for f, z in zip(hz, Z, strict=True))]) + "\n"


def gain_table(hz, exact, level):
    values = exact + level * (np.random.default_rng(0).standard_normal((len(hz), 2)) @ [1, 1j])
    return "Frequency (Hz),Real,Imaginary\n" + "".join(
        f"{f},{z.real},{z.imag}\n" for f, z in zip(hz, values, strict=True)
    )


def agrees(text, truth):
    """Whether a text such as 1.23 ± 0.01 kHz holds the truth, with an error that says something."""
    value, error, prefix = re.match(r"(\S+) ± ([\d.]+) ?([mk]?)", text.replace("−", "-")).groups()
    truth = truth / {"m": 1e-3, "": 1, "k": 1e3}[prefix]
    return abs(float(value) - truth) < 4 * float(error) < 0.1 * abs(truth)


class Visit:
    def __init__(self, page, url):
        self.page, self.url, self.complaints, self.requested, self.refusals = page, url, [], [], set()
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", self._logged)
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on("dialog", lambda dialog: (self.complaints.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: self.requested.append(request.url))
        page.goto(url)

    def _logged(self, message):
        """The browser itself logs each refusal, so a test that causes one adds its status to `refusals`."""
        status = re.match(r"Failed to load resource: .* status of (\d+)", message.text)
        if message.type in ("error", "warning") and not (status and int(status[1]) in self.refusals):
            self.complaints.append(message.text)

    def check_conduct(self):
        complaints, requested = self.complaints, self.requested
        self.complaints, self.requested, self.refusals = [], [], set()
        assert complaints == []
        assert [url for url in requested if not url.startswith((self.url, "blob:", "data:"))] == []

    def upload(self, name, content, into="#file"):
        data = content.encode() if isinstance(content, str) else content
        self.page.set_input_files(into, {"name": name, "mimeType": "text/plain", "buffer": data})

    def settles(self):
        """Wait until no step is at work. An edit starts its steps from a timer."""
        self.page.evaluate("new Promise((done) => setTimeout(done, 20))")
        expect(self.page.locator(".progress:not(:empty)")).to_have_count(0)

    def tab(self, name):
        self.page.click(f"#{name}-tab")

    def rows(self, label):
        rows = self.page.get_by_role("group", name=label, exact=True).locator("tbody tr")
        rows.first.wait_for()
        return [row.split("\t") for row in rows.all_inner_texts()]

    def overlapping_ticks(self):
        return self.page.locator(".plot:visible").evaluate_all(_TICKS_THAT_OVERLAP)

    def repeated(self, step, folder, program, upload=None):
        """The answer to a step's curl command, run on the files that the page saves for it."""
        box = self.page.locator(f"#{step}-result .command")
        box.evaluate("node => node.open = true")
        for k, button in enumerate(box.get_by_role("button", name="Save").all()):
            saved = self.download(button)
            saved.save_as(folder / (upload if upload and not k else saved.suggested_filename))
        command = [program("sh"), "-c", box.locator("pre").inner_text()]
        path = {"PATH": f"{Path(program('curl')).parent}:/bin"}
        return json.loads(subprocess.run(command, cwd=folder, env=path, capture_output=True, check=True).stdout)

    def press(self, name):
        self.page.get_by_role("button", name=name).click()

    def enter(self, form, name, text):
        field = self.page.locator(f"{form} [name={name}]")
        field.fill(text)
        field.press("Enter")
        return field

    def sees(self, selector, text):
        expect(self.page.locator(selector)).to_contain_text(text)

    def fact(self, section, name):
        return self.page.locator(f"{section} .facts div", has_text=name).locator("dd")

    def series(self, plot):
        """What a figure has drawn, as x and y by the series' name."""
        self.page.locator(f"{plot} .scatterlayer .trace").first.wait_for(state="attached")
        drawn = self.page.locator(plot).evaluate("node => node.data.map(({name, x, y}) => [name, x, y])")
        return {name: (np.array(x, dtype=float), np.array(y, dtype=float)) for name, x, y in drawn}

    def limits(self, plot):
        """The mask's lines, each as its frequencies and then its heights."""
        self.series(plot)
        return self.page.locator(plot).evaluate(
            "n => n.data.filter((s) => s.name === 'Limit').map((s) => [...s.x, ...s.y])"
        )

    def model(self):
        return json.loads(Path(self.download("JSON").path()).read_text())

    def download(self, button):
        with self.page.expect_download() as started:
            button = self.page.get_by_role("button", name=button, exact=True) if isinstance(button, str) else button
            button.click()
        return started.value
