"""The commands on one file."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat

from loewner.client import Client, Model
from loewner.client.cli.exit_codes import doubt
from loewner.client.cli.formatting import prefixed
from tests.client.devices import HZ, OMEGA, band_pass, noisy, resonator, touchstone


def request(**options):
    values = noisy(resonator(), 0.007)
    return json.dumps({"points": {"rad_s": OMEGA.tolist()}, "values": [[z.real, z.imag] for z in values], **options})


def imported(*arguments):
    code = (
        "import sys, atexit; atexit.register(lambda: print(*sys.modules)); from loewner.client.cli import main; main()"
    )
    return set(subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, check=True).stdout.split())


def test_help_loads_nothing_slow():
    assert imported("--help") & {b"typer", b"numpy", b"pydantic", b"httpx", b"rich"} == {b"typer"}


def test_a_call_to_a_service_loads_no_numerics(bench, service):
    assert imported("fit", "dut.s2p", "--url", service) & {b"httpx", b"numpy", b"scipy"} == {b"httpx"}


def test_the_report_gives_verdict_order_and_modes(loewner):
    result = loewner("fit", "dut.s2p")
    assert result.exit_code == 0
    assert result.stdout.startswith("dut.s2p: at_noise_level, order 2, error 0.")
    q, std = map(float, re.search(r"[MG]Hz +(\S+) \+/- (\S+)", result.stdout).groups())
    assert abs(q - 5) < 4 * std < 0.05


@pytest.mark.parametrize(
    "arguments",
    [
        "fit",
        "read",
        "interpolate --entry 2,1 --sigma 0.003 --order auto --no-conjugate",
        "design --entry 2,1 --order 2",
        "study --entry 2,1 --order 2 --sigmas 1e-6,1e-4 --replicates 2",
    ],
)
def test_a_service_gives_the_same_as_this_process(loewner, service, arguments):
    here, there = (loewner(*arguments.split(), "dut.s2p", "--json", *url) for url in ([], ["--url", service]))
    assert json.loads(here.stdout) == json.loads(there.stdout)
    assert here.exit_code == there.exit_code == json.loads(here.stdout)["exit_code"] == 0


def test_flags_reach_the_job(loewner):
    flags = "--columns skip,khz,db,deg --order 3 --sigma 0.01 --noise absolute --test-hz 1e8:1e10:3:log --delay 0"
    answer = json.loads(loewner("fit", "bode.csv", "--json", *flags.split()).stdout)
    assert (answer["order"], answer["noise"]["kind"], answer["noise"]["sigma"]) == (3, "absolute", 0.01)
    assert_allclose(answer["test_hz"], [1e8, 1e9, 1e10])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_request_on_standard_input_and_flags_overrule_it(loewner, encoding):
    result = loewner("fit", "-", "--json", "--order", 2, input=request(order=4, sigma=0.007).encode(encoding))
    answer = json.loads(result.stdout)
    assert (answer["order"], answer["noise"]["estimated"]) == (2, False)


def test_saved_samples_fit_as_their_file_does(loewner, bench):
    (bench / "dut.s2p").write_text(touchstone() + "1e9 2 0.3 40 0.5\n")
    loewner("read", "dut.s2p", "--out", "samples.json")
    direct, saved = (json.loads(loewner("fit", name, "--json").stdout) for name in ("dut.s2p", "samples.json"))
    assert saved["warnings"][0]["code"] == "noise_block_skipped"
    assert direct | {"file": ""} == saved | {"file": ""}


def test_design_takes_a_saved_answer(loewner):
    loewner("fit", "dut.s2p", "--entry", "2,1", "--out", "fit.json")
    assert len(json.loads(loewner("design", "fit.json", "--order", 2, "--json").stdout)["hz"]) == 2
    assert "holds a model" in loewner("fit", "fit.json").stderr


@pytest.mark.parametrize(
    ("content", "arguments", "code", "words"),
    [
        (touchstone(), "fit --max-error 1%", 0, "at_noise_level"),
        (touchstone(), "fit --max-error 0.001", 3, "over the limit of 0.1%"),
        (touchstone(conjugate=True), "fit --max-error 500%", 3, "sign_reversed"),
        (touchstone(gain=3), "fit", 0, "passive: NO"),
        (touchstone(gain=3), "fit --enforce-passivity", 3, "not made passive"),
        (request(enforce_passivity=True, quantity="S"), "fit", 3, "not made passive"),
        (touchstone(), "interpolate --entry 2,1 --sigma 0.003", 3, "did not pass"),
        (touchstone(), "design --order 2", 4, "--entry 1,1"),
        ("", "fit", 4, "empty"),
        ('{"points": ', "fit", 4, "not valid JSON"),
        ('{"order": 1, "order": 2}', "fit", 4, "given twice"),
        ('{"status": 422, "code": "x", "detail": "y"}', "fit", 4, "holds an error"),
        (request(), "fit --entry 1,1", 4, "applies to an instrument's file"),
        (request(), "read", 4, "JSON already"),
        (request(), "fit --max-error 5", 2, "5%"),
        (request(), "fit --sigma nan", 2, "not a number"),
        (request(), "fit --test-hz 0:1:5:log", 2, "above 0"),
        (request(), "fit --test-hz 1:2:999999999", 2, "250,000"),
        (request(), "interpolate --order many", 2, "or auto"),
        (request(), "fit --out dut.s2p/", 6, "was not saved"),
    ],
    ids=lambda x: str(x)[:30],
)
def test_exit_codes(loewner, bench, content, arguments, code, words):
    (bench / "input").write_text(content)
    result = loewner(*arguments.split(), "input")
    assert result.exit_code == code
    assert words in result.output


def test_an_unreachable_service_has_its_own_code(loewner, nobody):
    result = loewner("fit", "dut.s2p", "--url", nobody, "--json")
    assert (result.exit_code, json.loads(result.stdout)["problem"]["code"]) == (5, "unreachable")


@pytest.mark.parametrize(
    ("verdict", "error", "limit", "good"),
    [
        ("at_noise_level", 0.2, None, True),
        ("at_noise_level", 0.2, 0.1, False),
        ("systematic_misfit", 0.04, None, True),
        ("systematic_misfit", 0.06, None, False),
        ("systematic_misfit", 0.06, 0.1, True),
        ("order_limit", 0.001, None, False),
        ("order_limit", 0.001, 0.01, True),
        ("noisier_than_stated", 0.001, None, False),
        ("too_few_samples", 0.001, 0.01, False),
        ("unheard_of", 0.001, 0.01, False),
    ],
)
def test_which_fits_are_good(verdict, error, limit, good):
    assert (doubt({"quality": {"verdict": verdict, "relative_error": error}}, limit) is None) == good


@pytest.mark.parametrize(
    ("x", "std", "text"),
    [
        (1.2345e9, 1.2e5, "1.23450 +/- 0.00012 GHz"),
        (0.029, 0.013, "29 +/- 13 mHz"),
        (1234.5678901234, 3e-9, "1.2345678901234 +/- 3e-12 kHz"),
        (0.0, None, "0 Hz"),
        (2e30, None, "2e+30 Hz"),
    ],
)
def test_figures_have_the_digits_that_their_errors_allow(x, std, text):
    assert prefixed(x, "Hz", std) == text


@pytest.mark.skipif(sys.platform == "win32", reason="such names cannot exist")
@pytest.mark.parametrize("remote", [False, True])
def test_names_and_labels_stay_text(loewner, bench, service, remote):
    name = "[bold]Ω\x1b[31m\n\u202e\udcff.csv"
    heading = "Freq (Hz),[red]\x9b2J Re,[red]\x9b2J Im,[/b] Re,[/b] Im\n"
    (bench / name).write_text(heading + "1,1,2,3,4\n2,1,2,3,4\n3,1,2,3,4\n", encoding="utf-8")
    url = ["--url", service] if remote else []
    result = loewner("read", name, f"missing{name}", "--jobs", 1, "--out", "saved", *url, color=True)
    for stream in (result.stdout, result.stderr):
        assert r"[bold]Ω\x1b[31m\n\u202e\udcff.csv" in stream
        assert stream.replace("\n", "").isprintable()
    assert "[/b] Re" in result.stdout


def test_export_by_extension(loewner, bench):
    loewner("fit", "dut.s2p", "--out", "fit.json")
    for name in ("a.mat", "b.cir", "c.s2p"):
        assert loewner("export", "fit.json", "--out", name).exit_code == 0
    assert_allclose(loadmat("a.mat")["A"], Model.load("fit.json").A)
    assert ".subckt b " in (bench / "b.cir").read_text().lower()
    assert len(Client().read_file("c.s2p").values) == 200
    Model.load("fit.json").save("model.json")
    assert "--hz" in loewner("export", "model.json", "--out", "d.txt", "--format", "csv").stderr
    loewner("export", "model.json", "--out", "d.s2p", "--hz", "5e8:2e9:61")
    sweep = Client().read_file("d.s2p")
    assert_allclose(sweep.points["hz"], HZ)
    assert np.abs(sweep.values[:, 1, 0] - band_pass()).max() < 0.003


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("fit.json --out a.s4p", 4, "a.s2p"),
        ("fit.json --out a.txt", 2, "--format"),
        ("fit.json --out fit.json --format csv", 2, "is an input"),
        ("dut.s2p --out a.cir", 4, "loewner fit"),
    ],
)
def test_export_refusals_write_nothing(loewner, bench, arguments, code, words):
    loewner("fit", "dut.s2p", "--out", "fit.json")
    before = {path: path.read_bytes() for path in bench.iterdir()}
    result = loewner("export", *arguments.split())
    assert result.exit_code == code
    assert words in result.stderr
    assert before == {path: path.read_bytes() for path in bench.iterdir()}


def test_exporting_a_failed_fit_says_so(loewner, bench, service):
    (bench / "dut.s2p").write_text(touchstone(conjugate=True))
    loewner("fit", "dut.s2p", "--out", "fit.json")
    result = loewner("export", "fit.json", "--out", "a.npz", "--url", service)
    assert (result.exit_code, (bench / "a.npz").exists()) == (3, True)
    assert "sign_reversed" in result.stdout


@pytest.mark.parametrize("command", ["fit", "interpolate --order 2 --sigma 0.007"])
@pytest.mark.parametrize("source", ["dut.s2p --entry 2,1", "request.json"])
def test_reports(loewner, bench, command, source):
    (bench / "request.json").write_text(request())
    assert loewner(*command.split(), *source.split(), "--report", "page.html").exit_code == 0
    assert re.search(f"<title>[^<]*{source.split()[0]}", (bench / "page.html").read_text(encoding="utf-8"))


def test_a_report_sorts_the_samples_and_keeps_their_marks(loewner, bench):
    hz, values = HZ[::-1], noisy(band_pass(), 0.003)[::-1]
    values[5] *= 2
    sweep = {"points": {"hz": hz.tolist()}, "values": [[z.real, z.imag] for z in values]}

    def drawn(command, **options):
        loewner(command, "-", "--report", "page.html", input=json.dumps(sweep | options))
        page = (bench / "page.html").read_text(encoding="utf-8")
        content = json.loads(re.search(r'id="content">(.*?)</script>', page)[1])
        assert_allclose(content["samples"]["points"]["hz"], HZ)
        assert_allclose(np.ravel(content["samples"]["values"]["re"]), values.real[::-1])
        return content["answer"]

    sigma = np.linspace(0.003, 0.004, 61).tolist()
    fit = drawn("fit", sigma=sigma)
    assert (fit["quality"]["outliers"], fit["noise"]["sigma"]) == ([55], sigma[::-1])
    chosen = drawn("interpolate", sigma=0.003, partition={"left": [20], "right": [50]})["partition"]
    assert chosen == {"left": [40], "right": [10]}


def test_a_report_sorts_the_estimated_noise_with_the_samples(loewner, bench):
    hz, sigma = np.geomspace(1e4, 1, 400), np.geomspace(1e-2, 1e-4, 400)
    exact = 1 + 1 / (1 + 1j * hz / 100)
    values = exact + sigma * (noisy(exact, 1.0) - exact)
    sweep = {"points": {"hz": hz.tolist()}, "values": [[z.real, z.imag] for z in values], "noise": "relative"}
    loewner("fit", "-", "--report", "page.html", input=json.dumps(sweep))
    page = (bench / "page.html").read_text(encoding="utf-8")
    noise = json.loads(re.search(r'id="content">(.*?)</script>', page)[1])["answer"]["noise"]
    assert_allclose(noise["sigma_by_sample"], sigma[::-1], rtol=0.5)
