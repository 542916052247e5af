from numpy.testing import assert_allclose

from loewner.core.limits import MAX_PORTS
from tests.client.devices import HZ, band_pass, touchstone
from tests.support.calls import array, ask


def test_file_routes_answer_as_their_json_twins(http, shared_data):
    file = {"file": ("dut.s2p", (shared_data / "instruments/touchstone/bfu520_noise.s2p").read_bytes())}
    read = http.post("/v1/files/read", files=file, data={"entry": "2,1"}).json()
    assert_allclose(array(read["values"])[0], [[-7.905533258229897 + 13.383515229677927j]])
    for route, options in (("fit", {"quantity": "S"}), ("interpolate", {"sigma": 0.001, "order": 4})):
        twin = ask(route, points=read["points"], values=read["values"], **options)
        answer = http.post(f"/v1/files/{route}", files=file, data={"entry": "2,1", **options}).json()
        assert_allclose(array(answer["response"]), array(twin["response"])[:, 0, 0], rtol=1e-9)
        assert answer["model"]["reference_impedance"] == [50]
    assert http.post("/v1/files/interpolate", files=file, data={"sigma": 0.001}).json()["errors"][0]["loc"] == ["entry"]


def test_a_file_with_more_ports_than_a_model_is_refused_by_name(http):
    ports = MAX_PORTS + 1
    rows = "".join(f"{hz}" + (" 0.01 0.01" * ports + "\n") * ports for hz in range(1, 6))
    file = {"file": (f"dut.s{ports}p", f"# Hz S RI R 50\n{rows}".encode())}
    assert http.post("/v1/files/fit", files=file).json()["code"] == "limit_exceeded"


def test_s21_is_a_transfer_that_can_still_be_made_passive(http):
    table = "Frequency (Hz),Re S21,Im S21\n" + "".join(
        f"{f},{z.real},{z.imag}\n" for f, z in zip(HZ, band_pass(), strict=True)
    )
    for file, more in ((("dut.s2p", touchstone()), {"entry": "2,1"}), (("dut.csv", table), {})):
        fit = http.post("/v1/files/fit", files={"file": file}, data={"enforce_passivity": "true", **more}).json()
        assert (fit["model"]["quantity"], fit["passivity"]["passive"]) == ("transfer", True)
