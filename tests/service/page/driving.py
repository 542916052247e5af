"""What a user does on the page, and what they see."""

import re

import numpy as np
from playwright.sync_api import expect

HZ = np.geomspace(1, 1e4, 41)


def cell(hz):
    """10 Ω in series with 100 Ω, which a capacitor shunts from 100 Hz."""
    return 10 + 100 / (1 + 1j * np.asarray(hz) / 100)


def cell_table(headings="freq/Hz;Re(Z)/Ohm;-Im(Z)/Ohm", hz=HZ):
    noise = np.random.default_rng(0).standard_normal((len(hz), 2)) @ [1, 1j]
    Z = cell(hz) * (1 + 1e-3 * noise)
    return "\n".join([headings, *(f"{f:.8g};{z.real:.8g};{-z.imag:.8g}" for f, z in zip(hz, Z, strict=True))]) + "\n"


class Visit:
    def __init__(self, page, url):
        self.page, self.url, self.complaints, self.requested, self.refusals = page, url, [], [], set()
        page.set_default_timeout(60_000)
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

    def upload(self, name, content):
        data = content.encode() if isinstance(content, str) else content
        self.page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": data})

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

    def download(self, button):
        with self.page.expect_download() as started:
            button = self.page.get_by_role("button", name=button, exact=True) if isinstance(button, str) else button
            button.click()
        return started.value
