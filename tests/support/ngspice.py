"""Run an exported subcircuit in ngspice, on a bench that knows nothing of its insides."""

import subprocess

import numpy as np

from loewner.formats.exporting import export


def run(program, folder, model, bench, analysis, nodes):
    """The frequencies or times, and one column of voltages per node."""
    (folder / "model.cir").write_bytes(export(model, "spice").content)
    voltages = " ".join(f"v({node})" for node in nodes)
    control = ["set numdgt=16", "set wr_singlescale", analysis, f"wrdata out.txt {voltages}", "quit"]
    deck = ["bench", ".include model.cir", *bench, ".control", *control, ".endc", ".end", ""]
    (folder / "bench.cir").write_text("\n".join(deck))
    command = [program("ngspice"), "-n", "-b", "bench.cir"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120, check=True)
    log = (done.stdout + done.stderr).lower()
    assert not any(word in log for word in ("error", "warning", "singular", "too small")), log
    table = np.loadtxt(folder / "out.txt", ndmin=2)
    return table[:, 0], table[:, 1::2] + 1j * table[:, 2::2] if analysis.startswith("ac") else table[:, 1:]


def ac_response(program, folder, model, sweep):
    """s and the measured matrix in the model's own quantity, from one copy of the subcircuit per input."""
    outputs, inputs = model.D.shape
    ohms = np.broadcast_to(model.reference_impedance or 50.0, outputs)
    bench = []
    for j in range(inputs):
        pins = read = [f"n{i}_{j}" for i in range(outputs)]
        if model.quantity == "Z":
            bench.append(f"I{j} 0 {pins[j]} dc 0 ac 1")
        elif model.quantity == "Y":
            pins = [f"v{node}" for node in read]
            for i, (pin, node) in enumerate(zip(pins, read, strict=True)):
                bench += [f"V{node} {pin} 0 dc 0 ac {int(i == j)}", f"H{node} {node} 0 V{node} -1"]
        elif model.quantity == "S":
            bench += [f"R{pin} {pin} 0 {R}" for pin, R in zip(pins, ohms, strict=True)]
            bench.append(f"I{j} 0 {pins[j]} dc 0 ac {2 / np.sqrt(ohms[j])}")
        else:
            pins = [f"drive{j}" if k == j else "0" for k in range(inputs)] + read
            bench.append(f"V{j} drive{j} 0 dc 0 ac 1")
        bench.append(f"X{j} {' '.join(pins)} 0 model")
    nodes = [f"n{i}_{j}" for i, j in np.ndindex(outputs, inputs)]
    hz, voltages = run(program, folder, model, bench, f"ac {sweep}", nodes)
    H = voltages.reshape(-1, outputs, inputs)
    return 2j * np.pi * hz, H / np.sqrt(ohms)[:, None] - np.eye(inputs) if model.quantity == "S" else H
