"""Time the refusal of a request beyond each limit, and the largest real requests, under a memory cap. Linux only."""

import argparse
import io
import json
import resource
import sys
import time
import zipfile
from functools import partial
from pathlib import Path

import httpx
import numpy as np
import psutil
from scipy.io import savemat

from benchmarks.load import verdict
from tests.support.calls import example_requests
from tests.support.serving import running_service
from tests.support.systems import modal
from tests.support.traffic import family, sweep

CAP_BYTES = 2 * 2**30  # of address space, for each process
MOST_SECONDS = 1
# Beyond these nothing is refused: a step is left out with a warning, a name is cut short, or a cell is no heading.
NOT_REFUSED = {"max_passivity_states", "max_enforcement_unknowns", "max_name_characters", "max_heading_characters"}


def samples(count, shape=()):
    return sweep(modal(3, 0, shape), count, 0.003, np.random.default_rng(0))


def points(count):
    return {"rad_s": np.geomspace(1, 100, count).tolist()}


def model(states, ports=1):
    """Dense, with all its poles alike, which is the costly kind."""
    A = np.triu(np.ones((states, states))) - 2 * np.eye(states)
    matrices = np.eye(states), A, np.ones((states, ports)), np.ones((ports, states)), np.zeros((ports, ports))
    parts = {name: {"re": m.tolist(), "im": (0 * m).tolist()} for name, m in zip("EABCD", matrices, strict=True)}
    return {"format_version": 1, "order": states, "real": True, **parts}


def json_cases(limits):
    """The limit, the route and the request. Numbers have all their digits, which is the slowest to parse."""
    over = {name.removeprefix("max_"): limit + 1 for name, limit in limits["jobs"].items()}
    few, examples = samples(300), example_requests()
    small = examples["evaluate"]["model"]
    sampled = {"interpolate": {"sigma": 1e-3}, "study": {"sigmas": [1e-3]}, "design": {"order": 4}, "fit": {}}
    for route in (*sampled, "evaluate", "export"):
        yield "max_body_bytes", route, b" " * (limits["max_body_bytes"] + 1)
        yield "max_json_numbers", route, b'{"points": {"hz": [' + b"0.123456789012345," * over["json_numbers"] + b"1]}}"
    long, wide = samples(over["samples"]), samples(10, (over["ports"], over["ports"]))
    for route, options in sampled.items():
        yield "max_samples", route, long | options
        yield "max_samples", route, few | options | {"test_points": long["points"]}
        yield "max_ports", route, wide | options
        yield "max_magnitude", route, few | options | {"test_points": {"hz": [10 * over["magnitude"]]}}
    yield "max_values", "fit", samples(over["values"] // 256 + 1, (16, 16))
    for route in ("interpolate", "study"):
        halves = sampled[route] | {"partition": "halves"}
        yield "max_interpolation_order", route, samples(100_001) | halves
        yield "max_interpolation_cost", route, samples(200) | halves | {"test_points": points(100_000)}
    for route in ("interpolate", "study", "design"):
        yield "max_chosen_order", route, few | sampled[route] | {"order": over["chosen_order"] + 1}
        asked = {"order": 60, "test_points": points(200_000)}
        yield "max_interpolation_cost", route, few | sampled[route] | asked
    yield "max_sigmas", "study", examples["study"] | {"sigmas": [1e-3] * over["sigmas"]}
    yield "max_replicates", "study", examples["study"] | {"replicates": over["replicates"]}
    most = {"sigmas": [1e-3] * (over["sigmas"] - 1), "replicates": over["replicates"] - 1}
    yield "max_study_cost", "study", examples["study"] | most
    yield "max_study_cost", "study", samples(1601) | most | {"order": "auto"}
    limit = {"from_hz": 1, "to_hz": 2, "max_db": 0}
    yield "max_mask_limits", "fit", samples(401) | {"mask": [limit] * over["mask_limits"]}
    yield "max_fit_order", "fit", samples(1601) | {"order": over["fit_order"]}
    yield "max_fit_cost", "fit", samples(10_001, (12, 12)) | {"order": 120}
    yield "max_band_cost", "fit", samples(401, (2, 2)) | {"order": 150, "test_points": points(200_000)}
    yield "max_values", "fit", samples(401, (16, 16)) | {"test_points": points(200_000)}
    large, larger = model(over["model_states"] - 1), model(over["model_states"])
    yield "max_model_states", "design", {"model": larger, "order": 4}
    for route, options in {"evaluate": {}, "export": {"format": "csv"}}.items():
        yield "max_samples", route, {"model": small, "points": long["points"]} | options
        yield "max_ports", route, {"model": model(2, over["ports"]), "points": points(3)} | options
        yield "max_values", route, {"model": model(2, 16), "points": points(100_000)} | options
        yield "max_model_states", route, {"model": larger, "points": points(3)} | options
        yield "max_evaluation_cost", route, {"model": large, "points": points(1000)} | options
    yield "max_samples", "evaluate", {"model": small, "times": long["points"]["rad_s"]}
    yield "max_transient_cost", "evaluate", {"model": large, "times": points(200_000)["rad_s"]}


def workbook(parts):
    with io.BytesIO() as data:
        with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, content in {"xl/workbook.xml": b"<workbook/>", **parts}.items():
                archive.writestr(name, content)
        return data.getvalue()


def saved(write, *arrays, **named):
    with io.BytesIO() as data:
        write(data, *arrays, **named)
        return data.getvalue()


def oversized_files(limits):
    over = {name.removeprefix("max_"): limit + 1 for name, limit in (limits["jobs"] | limits["files"]).items()}
    touchstone, heading, pair = b"# Hz S RI R 50\n", b"f,re,im\n", b" 0.123456789 0.123456789"

    def rows(count, rest):
        return b"".join(b"%d%s\n" % (k + 1, rest) for k in range(count))

    yield "max_file_bytes", "a.s1p", b" " * over["file_bytes"]
    yield "max_samples", "a.s1p", touchstone + rows(over["samples"], pair)
    yield "max_samples", "a.csv", heading + rows(over["samples"], b",0.123456789,0.123456789")
    channels = over["file_channels"]
    yield "max_file_channels", f"a.s{channels}p", touchstone + rows(3, (pair * channels + b"\n") * channels)
    yield "max_file_values", "a.s16p", touchstone + rows(over["file_values"] // 256 + 1, (pair * 4 + b"\n") * 64)
    yield "max_lines", "a.s1p", touchstone + b"! a comment\n" * over["lines"]
    yield "max_line_bytes", "a.csv", b"1," * over["line_bytes"]
    yield "max_table_bytes", "a.csv", heading + rows(over["table_bytes"] // 400, b",0.1234567" * 40)
    yield "max_table_lines", "a.csv", b"a note\n" * over["table_lines"]
    yield "max_columns", "a.csv", rows(100, b",1" * over["columns"])
    yield "max_cells", "a.csv", rows(over["cells"] // 50 + 1, b",0.1234567" * 50)
    yield "max_tables", "a.csv", (heading + rows(5, b",1,2") + b"\n") * over["tables"]
    yield "max_uff_datasets", "a.uff", b"    -1\n    15\n    -1\n" * over["uff_datasets"]
    sheet, row = "xl/worksheets/sheet1.xml", b"<row>" + b"<c><v>1</v></c>" * 10 + b"</row>"
    yield "max_xlsx_unpacked_bytes", "a.xlsx", workbook({sheet: b" " * over["xlsx_unpacked_bytes"]})
    yield "max_xlsx_support_bytes", "a.xlsx", workbook({"xl/styles.xml": b"<a/>".ljust(over["xlsx_support_bytes"])})
    yield "max_xlsx_cells", "a.xlsx", workbook({sheet: row * (over["xlsx_cells"] // 10 + 1)})
    yield "max_xlsx_parts", "a.xlsx", workbook({f"{k}.xml": b"" for k in range(over["xlsx_parts"])})
    yield "max_xls_bytes", "a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".ljust(over["xls_bytes"])
    yield "max_variables", "a.mat", saved(savemat, {f"x{k}": 1.0 for k in range(over["variables"])})
    yield "max_array_bytes", "a.npz", saved(np.savez_compressed, H=np.zeros(over["array_bytes"], np.uint8))


def file_cases(limits):
    """The limit, the route and httpx's keywords."""
    routes = {"files/read": {}, "files/fit": {}, "files/interpolate": {"sigma": "1e-3"}}
    for limit, name, data in oversized_files(limits):
        for route, fields in routes.items():
            yield limit, route, {"files": {"file": (name, data)}, "data": fields}
    most = limits["files"]
    file = {"file": ("a.s1p", b"# Hz S RI\n" + b"".join(b"%d 0.5 %g\n" % (k, 1 / k) for k in range(1, 100_002)))}
    for route in routes:
        yield (
            "max_form_fields",
            route,
            {"files": file, "data": {str(k): "" for k in range(most["max_form_fields"] + 1)}},
        )
        yield "max_option_bytes", route, {"files": file, "data": {"columns": "x" * (most["max_option_bytes"] + 1)}}
        yield "max_urlencoded_bytes", route, {"data": {"file": "\n" * most["max_urlencoded_bytes"]}}
    yield "max_fit_order", "files/fit", {"files": file, "data": {"order": "5000"}}
    for limit, option in ("max_chosen_order", {"order": "5000"}), ("max_interpolation_order", {"partition": "halves"}):
        yield limit, "files/interpolate", {"files": file, "data": {"sigma": "1e-3"} | option}


def as_json(request):
    return {"content": request if isinstance(request, bytes) else json.dumps(request).encode()}


def timed(client, process, route, sent):
    """The answer, its seconds from the first byte sent, the service's CPU seconds, and a process's peak in MB."""
    request, members = client.build_request("POST", f"/v1/{route}", **sent), family(process)
    request.read()
    for member in members:
        Path(f"/proc/{member.pid}/clear_refs").write_text("5")  # resets the peak
    work, began = sum(sum(member.cpu_times()[:2]) for member in members), time.perf_counter()
    answer = client.send(request)
    seconds = time.perf_counter() - began
    try:
        work = sum(sum(member.cpu_times()[:2]) for member in members) - work
        statuses = [Path(f"/proc/{member.pid}/status").read_text() for member in members]
    except (psutil.NoSuchProcess, OSError):
        return answer, seconds, np.inf, np.inf
    return answer, seconds, work, max(int(text.split("VmHWM:")[1].split()[0]) for text in statuses) / 1e3


def cases(limits):
    yield from ((limit, route, as_json(request)) for limit, route, request in json_cases(limits))
    yield from file_cases(limits)


def refusals(send, limits, only):
    results, tried = [], set()
    for limit, route, sent in cases(limits):
        tried.add(limit)
        if only in limit:
            answer, seconds, work, peak = send(route, sent)
            code = "answered" if answer.is_success else answer.json()["code"]
            refused = code in ("limit_exceeded", "body_too_large") or (limit, code) in (
                ("max_form_fields", "invalid_form"),
                ("max_magnitude", "invalid_request"),
                ("max_ports", "invalid_model"),
                ("max_replicates", "invalid_request"),
                ("max_model_states", "invalid_request"),
            )
            size = len(answer.request.content) / 1e6
            text = f"{limit:24} {route:18} {size:6.1f} MB  {seconds:5.2f} s  work {work:5.2f} s  peak {peak:5.0f} MB"
            results.append(verdict(refused and work < MOST_SECONDS, f"{text}  {code}"))
    untried = (limits["jobs"].keys() | limits["files"].keys()) - tried - NOT_REFUSED
    print(f"{sum(results)} of {len(results)} were refused in under {MOST_SECONDS} s of work.")
    return [*results, verdict(not untried, f"limits with no case: {', '.join(sorted(untried)) or 'none'}")]


def real_use(send):
    sizes = ("100,001 points", 100_001, ()), ("64 responses", 8193, (64, 1)), ("16 ports", 10_000, (16, 16))
    for name, count, shape in sizes:
        answer, seconds, _, peak = send("fit", as_json(samples(count, shape)))
        found = answer.json().get("order", answer.text[:200])
        yield verdict(found == 6, f"/v1/fit, {name}: order {found} of 6 planted, {seconds:.1f} s, peak {peak:.0f} MB")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="just the limits whose names hold this, or `real use`")
    only = parser.parse_args().only
    with (
        running_service(workers=1) as (url, process),
        httpx.Client(base_url=url, timeout=300, trust_env=False) as client,
    ):
        for member in family(process):
            member.rlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
        print(f"Each process may map {CAP_BYTES / 2**30:g} GiB.")
        send = partial(timed, client, process)
        results = refusals(send, client.get("/v1/limits").json(), only)
        results += real_use(send) if only in "real use" else []
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
