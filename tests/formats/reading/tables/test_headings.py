"""Look-alikes of instrument exports and typed tables, each holding the planted response."""

# One export to a line reads better than short lines.
# ruff: noqa: E501

import pytest

from tests.formats.reading.samples import HZ, H, assert_planted, read, refusal, rows, said

RI, DB, MA = "{f},{re},{im}", "{f},{db},{deg}", "{f},{mag},{deg}"

EXPORTS = {
    "keysight scope": ("#, Frequency (Hz), Amplitude (Vpp), Gain (dB), Phase (°)", "{n}, {f}, 0.2, {db}, {deg}", "gain"),
    "keysight pna": ("!CSV A.01.01\n!Source: Standard\n\nBEGIN CH1_DATA\nFreq(Hz),S21(DB),S21(DEG)", DB, "S"),
    "keysight pna parts": ("BEGIN CH1_DATA\nFreq(Hz),S11(REAL),S11(IMAG)", RI, "S"),
    "keysight impedance": ("Frequency(Hz), |Z|(Ohm)-data, theta-z(deg)-data", MA, "Z"),
    "r&s vna": ("# Version 1.00\n#\nfreq[Hz];re:Trc1_S11;im:Trc1_S11;", "{f};{re};{im};", "S"),
    "r&s vna db": ("freq[Hz];db:Trc1_S21;ang:Trc1_S21;", "{f};{db};{deg};", "S"),
    "r&s scope": ("Sample,Frequency in Hz,Gain in dB,Phase in °,Amplitude in Vpp", "{n},{f},{db},{deg},1", "gain"),
    "moku": ("% Moku:Go\n% Output 1, 1 Vpp, 0 V\n%\n% Frequency (Hz), Input 1 Magnitude (dBm), Input 1 Phase (deg)", "{f}, {db}, {deg}", "gain"),
    "waveforms": ("#Digilent WaveForms\n#Steps: 21\n\nFrequency (Hz),Channel 1 Magnitude (dB),Channel 2 Magnitude (dB),Channel 2 Phase (*)", "{f},0.01,{db},{deg}", "gain"),
    "waveforms ratio": ("Frequency (Hz),Channel 1 Magnitude (X),Channel 2 Magnitude (X),Channel 2 Phase (deg)", "{f},1,{mag},{deg}", "gain"),
    "waveforms impedance": ("Frequency (Hz),Trace θ (deg),Trace |Z| (Ohm),Trace Rs (Ohm),Trace Xs (Ohm)", "{f},{deg},{mag},{re},{im}", "Z"),
    "bode 100": ("Frequency (Hz);Trace 1: Gain: Magnitude (dB);Trace 2: Gain: Phase (°)", "{f};{db};{deg}", "gain"),
    "bode 100 full": (
        'Frequency (Hz);"Trace 1: Gain: Real ";"Trace 1: Gain: Imaginary ";Trace 1: Gain: Magnitude (dB);'
        '"Trace 2: Gain: Real ";"Trace 2: Gain: Imaginary ";Trace 2: Gain: Phase (°)',
        "{f};{re};{im};{db};{re};{im};{deg}", "gain"),
    "bode 100 impedance": ("Frequency (Hz);Trace 1: Impedance: Magnitude (Ω);Trace 2: Impedance: Phase (°)", "{f};{mag};{deg}", "Z"),
    "rew": ("* Measurement data\n* Start Frequency: 10 Hz\n*\n* Freq(Hz) SPL(dB) Phase(degrees)\n*", "{f} {db} {deg}", "gain"),
    "rew impedance": ("* Freq(Hz), Z(Ohms), Phase(degrees)", "{f}, {mag}, {deg}", "Z"),
    "clio": ("Freq[Hz]     dBSPL  Phase[Deg]", "{f}   {db}   {deg}", "gain"),
    "zahner": ("Number  Frequency/Hz  Impedance/Ohm  Phase/deg  Significance  Time/s", "{n}  {f}  {mag}  {deg}  0.99  {k}", "Z"),
    "zahner parts": ("Frequency/Hz\timpedance'/Ohm\timpedance''/Ohm", "{f}\t{re}\t{im}", "Z"),
    "ivium": ("Z1 /ohm\tZ2 /ohm\tfreq. /Hz", "{re}\t{im}\t{f}", "Z"),
    "palmsens": ("freq / Hz,neg. Phase / °,Idc / uA,Z / Ohm,Z' / Ohm,-Z'' / Ohm,Cs / F", "{f},{ndeg},1,{mag},{re},{nim},1e-9", "Z"),
    "palmsens unsigned": ("freq / Hz,neg. Phase / °,Idc / uA,Z / Ohm,Z' / Ohm,Z'' / Ohm,Cs / F", "{f},{ndeg},1,{mag},{re},{nim},1e-9", "Z"),
    "nova": ("Index;Frequency (Hz);Z' (Ω);-Z'' (Ω);Z (Ω);-Phase (°);Time (s)", "{n};{f};{re};{nim};{mag};{ndeg};{k}", "Z"),
    "lock-in": ("frequency,x,y,r,phase (rad)", "{f},{re},{im},{mag},{rad}", "response"),
    "librevna": ("Frequency,S11_Real,S11_Imaginary", RI, "S"),
    "nanovna": ("Freq(MHz),Rs,Xs", "{mhz},{re},{im}", "Z"),
    "ltspice cartesian": ("Freq.\tV(in)/I(V1)", "{f:.14e}\t{re:.14e},{im:.14e}", "Z"),
    "ltspice polar": ("Freq.\tV(out)", "{f:.14e}\t({db:.14e}dB,{deg:.14e}°)", "gain"),
    "ltspice spoilt": ("Freq.,V(out)", "{f},({db}dB,{deg}\ufffd)", "gain"),
    "units row": ("Frequency\tZreal\tZimag\nkHz\tkohm\tkohm", "{khz}\t{kre}\t{kim}", "Z"),
    "units row, spaces": ("f    mag   phase\n[kHz] [dB] [deg]\n---- ---- ----", "{khz} {db} {deg}", "gain"),
    "units only": ("kHz,dB,deg", "{khz},{db},{deg}", "gain"),
    "commented units": ("# Hz dB deg", "{f} {db} {deg}", "gain"),
    "units in cells": ("Frequency,Gain,Phase", "{khz} kHz,{db} dB,{deg}°", "gain"),
    "units in cells alone": ("", "{khz} kHz {db} dB {deg} deg", "gain"),
    "prefix in cells": ("f,re,im", "{khz}k,{re},{im}", "response"),
    "snake case": ("freq_khz,z_real_ohm,z_imag_ohm", "{khz},{re},{im}", "Z"),
    "camel case": ("freqKHz,magDb,phaseDeg", "{khz},{db},{deg}", "gain"),
    "run together": ("freqkhz,magdb,phasedeg", "{khz},{db},{deg}", "gain"),
    "run together parts": ("FREQUENCY,REALPART,IMAGPART", RI, "response"),
    "minus in words": ("f,ReZ,minusImZ", "{f},{re},{nim}", "Z"),
    "minus inside": ("f,Re(Z),Im(-Z)", "{f},{re},{nim}", "Z"),
    "minus one times": ("f,Zreal,-1*Zimag", "{f},{re},{nim}", "Z"),
    "times minus one": ("f,Zreal,Zimag*(-1)", "{f},{re},{nim}", "Z"),
    "guarded minus": ("f,Zreal,'-Zimag", "{f},{re},{nim}", "Z"),
    "lost omega": ("f,Re(k?),Im(k?)", "{f},{kre},{kim}", "Z"),
    "field solver": ('"Freq [kHz]","dB(S(2,1)) []","ang_deg(S(2,1)) [deg]"', "{khz},{db},{deg}", "S"),
    "twenty log": ("fkHz,20*log10(|H|),Phase (deg)", "{khz},{db},{deg}", "gain"),
    "minus after": ("f,z_real,z_imag_neg", "{f},{re},{nim}", "Z"),
    "dash that is no minus": ("f,Z - Real,Z - Imag", RI, "Z"),
    "typographic": ("𝑓 / kHz;Z′ / kΩ;−Z″ / kΩ", "{khz};{re}e-3;{nim}e-3", "Z"),
    "omega": ("omega,real,imag", "{w},{re},{im}", "response"),
    "angular": ("ω (rad/s),|H|,∠H (rad)", "{w},{mag},{rad}", "response"),
    "angular in words": ("Angular frequency [rad s^-1],Re,Im", "{w},{re},{im}", "response"),
    "both frequencies": ("w (rad/s),f (Hz),Re,Im", "{w},{f},{re},{im}", "response"),
    "both forms": ("f,Re(Y)/S,Im(Y)/S,Re(Z)/Ohm,Im(Z)/Ohm", "{f},{yre},{yim},{re},{im}", "Z"),
    "both magnitudes": ("f,Magnitude,Magnitude (dB),Phase (deg),Phase (rad)", "{f},{mag},{db},{deg},{rad}", "gain"),
    "errors and logs": ("log f,f,Re Z,Re Z error,Im Z,Im Z error", "{k},{f},{re},0.1,{im},0.1", "Z"),
    "a setting in hertz": ("IFBW (Hz),Frequency (Hz),Re,Im", "100,{f},{re},{im}", "response"),
    "text columns": ("date,cell,state,note,f,re,im", "2024-01-02 10:00,A 1,ok,fine,{f},{re},{im}", "response"),
    "numbered by pandas": (",f,re,im", "{k},{f},{re},{im}", "response"),
    "numbered by r": ('"f" "re" "im"', '"{n}" {f} {re} {im}', "response"),
    "python complex": ("f,H", "{f},({re}{im:+}j)", "response"),
    "matlab complex": ("f Z", "{f} {re} - {nim}i", "Z"),
    "markdown": ("| f (Hz) | Re | Im |\n|---|---|---|", "| {f} | {re} | {im} |", "response"),
    "spaced words": ("Frequency (Hz) Real part Imaginary part", "{f} {re} {im}", "response"),
    "german": ("Frequenz [Hz];Betrag [dB];Phase [Grad]", "{f};{db};{deg}", "gain"),
    "french": ("Fréquence (kHz);Partie réelle;Partie imaginaire", "{khz};{re};{im}", "response"),
    "frf": ("Frequency [Hz],FRF real [m/N],FRF imag [m/N]", RI, "frf"),
    "lcr": ("Freq (Hz),R (Ω),X (Ω)", RI, "Z"),
    "log frequency": ("Frequency Log(Hz),Gain (dB),Phase (deg)", "{logf},{db},{deg}", "gain"),
    "log both": ("log(Freq/Hz),log(Z/ohm),Phase/deg", "{logf},{logmag},{deg}", "Z"),
    "log with bars": ("log10 f,log|Z|,-Phase (°)", "{logf},{logmag},{ndeg}", "Z"),
    "log run together": ("logf,logZ,phase_deg", "{logf},{logmag},{deg}", "Z"),
    "logs between spaces": ("log f   log |Z|   phase", "{logf}   {logmag}   {deg}", "Z"),
    "logs in snake case": ("log_freq,log_mag,phase_deg", "{logf},{logmag},{deg}", "response"),
    "levels": ("f (Hz),Vin (dBV),Vout (dBV),Phase (deg)", "{f},20,{db2},{deg}", "gain"),
    "words above": ("% Start 1 GHz Stop\n% FREQ  S21\n% kHz  Mag.(dB)  Phase(deg)", "{khz} {db} {deg}", "S"),
    "natural log": ("ln(f),re,im", "{lnf},{re},{im}", "response"),
    "log spacing": ("Frequency (log),re,im", RI, "response"),
    "log mag of an analyser": ("Freq (Hz),S21 Log Mag,S21 Phase (deg)", DB, "S"),
    "comma in a name": ('#"Frequency / kHz"\t"S2,1 [Real Part]"\t"S2,1 [Imaginary Part]"\t"Ref.Imp. [Re]"\t"Ref.Imp. [Im]"', "{khz}\t{re}\t{im}\t50\t0", "S"),
    "name over a pair": ("! Start: 10 Hz  Stop: 100 kHz  Log\n! Freq   Z11\n! kHz  Real  Imag", "{khz}  {re}  {im}", "Z"),
    "settings above": ("% Start: 1kHz  Stop: 2kHz  Log\n% kHz  dB  deg", "{khz}  {db}  {deg}", "gain"),
    "spare headings": ("f/Hz;Re(Z)/Ohm;Im(Z)/Ohm;Ewe/V;I/mA", "{f};{re};{im}", "Z"),
    "unnamed axis": (",Real,Imag\n,m/N,m/N", RI, "frf"),
    "autolab fra": ("Procedure : cell\nt =  736.4 s\n f/Hz \t Z'/Ohm \t -Z''/Ohm \t time/s \t", " {f}\t {re}\t {nim}\t 59.3\t", "Z"),
    "typed ratio": ("f (Hz),Vin (V),Vout (V),Vout/Vin,Phase (deg)", "{f},2,{db},{mag},{deg}", "gain"),
}  # fmt: skip


@pytest.mark.parametrize("make", EXPORTS)
def test_exports(make):
    heading, row, quantity = EXPORTS[make]
    sweep = read(heading + "\n" + rows(row))
    assert_planted(sweep)
    assert sweep.quantity == quantity


@pytest.mark.parametrize("change", [str.upper, str.lower])
@pytest.mark.parametrize("make", EXPORTS)
def test_letter_case_changes_nothing(make, change):
    heading, row, _ = EXPORTS[make]
    assert_planted(read(change(heading) + "\n" + rows(row)))


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("alpha,beta,gamma", RI),
        ("time,voltage,current", RI),
        ("Frequency, Formatted Data, Formatted Data", RI),
        ("Frequency (Hz),Gain (dB)", "{f},{db}"),
        ("f,x,y", RI),
        ("f,ESR (Ω),Phase (deg)", "{f},{re},{deg}"),
        ("f,mag,phase", "{f},{mag},{rad}"),
        ("f,gain,phase (deg)", DB),
        ("f,log magnitude,phase (deg)", "{f},{logmag},{deg}"),
        ("f,Vin (Vpp),Vout (Vrms),Phase (deg)", "{f},2,{mag},{deg}"),
        ("Frequency (rpm),re,im", RI),
        ("Frequency (x1000 Hz),re,im", RI),
        ("f,Z' (10^3 ohm),Z'' (10^3 ohm)", RI),
        ("F,ZRE (MOHM),ZIM (MOHM)", RI),
        ("f,Z' (kohm),Z''", RI),
        ("f,Z',Z'',Phase (deg)", "{f},{re},{nim},{deg}"),
        ("f,S11 (dB),S21 (deg)", DB),
        ("f,Re(Z),Im(Y)", "{f},{re},{yim}"),
        ("f,A (dB),B (dB),Phase (deg)", "{f},{db},{db2},{deg}"),
        ("f (Hz),Vin amplitude (V),Phase (deg)", "{f},2,{deg}"),
        ("f (Hz),f (Hz),re,im", "{f},{w},{re},{im}"),
    ],
)
def test_doubtful_headings_are_refused_with_the_columns(heading, row):
    error = refusal(heading + "\n" + rows(row))
    assert (error.code, error.field) == ("ambiguous_columns", "columns")
    names = [name.strip() for name in heading.split(",")]
    assert [column["heading"] for column in error.details["columns"]] == names
    assert error.details["columns"][0]["sample"][0] == "10.0"
    assert {"hz", "-im", "skip"} <= set(error.details["roles"])
    assert "`columns" in error.message
    assert names[-1] in error.message


@pytest.mark.parametrize(
    ("heading", "row", "code", "words"),
    [
        ("f,re,im", RI, "assumed_unit", "read as Hz"),
        ("f (Hz),mag (dB),phase", DB, "assumed_unit", "degrees"),
        ("F (MHZ),re,im", "{mhz},{re},{im}", "assumed_unit", "mega"),
        ("f,Re (g/N),Im (g/N)", RI, "unknown_unit", "not converted"),
        ("f,Z' (ohm.cm²),Z'' (ohm.cm²)", RI, "unknown_unit", "not converted"),
        ("f,Z',Z'',|Z| (ohm)", "{f},{re},{im},{w}", "columns_disagree", "|Z|"),
        (*EXPORTS["waveforms"][:2], "columns_skipped", "Channel 1 Magnitude"),
        (*EXPORTS["palmsens unsigned"][:2], "assumed_sign", "neg. Phase"),
    ],
)
def test_assumptions_are_stated(heading, row, code, words):
    sweep = read(heading + "\n" + rows(row))
    assert_planted(sweep)
    assert words in said(sweep, code)


@pytest.mark.parametrize("heading", ["Return Loss (dB)", "Insertion loss", "RL (dB)", "Attenuation/dB"])
@pytest.mark.parametrize("signed", [False, True])
def test_a_loss_is_below_one_with_or_without_its_sign(heading, signed):
    sweep = read(f"f (Hz),{heading},Phase (deg)\n" + rows(DB if signed else "{f},{loss},{deg}", h=H / 200))
    assert_planted(sweep, 1 / 200)
    assert bool(said(sweep, "assumed_sign")) == signed


@pytest.mark.parametrize(
    ("heading", "view"),
    [
        ("S11_Real,S11_Imaginary,S11_Resistance,S11_Reactance", lambda s: 50 * (1 + s) / (1 - s)),
        ("S11 Re,S11 Im,S11 Conductance,S11 Susceptance", lambda s: (1 - s) / (1 + s) / 50),
        ("Trace 1 Re,Trace 1 Im,Trace 2 Re,Trace 2 Im", lambda s: 75 * (1 + s) / (1 - s)),
        ("A Re,A Im,B Re,B Im", lambda s: 1 / s),
    ],
)
def test_another_view_of_a_trace_is_no_second_output(heading, view):
    s = H / 200
    text = "".join(f"{f},{a.real},{a.imag},{b.real:.5g},{b.imag:.5g}\n" for f, a, b in zip(HZ, s, view(s), strict=True))
    sweep = read(f"f (Hz),{heading}\n{text}")
    assert_planted(sweep, 1 / 200)
    assert heading.split(",")[-1] in said(sweep, "columns_skipped")


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("Vin (V),Vout (V),Phase (deg)", "{f},1,{mag},{deg}"),
        ("U_out / V,U_in / mV,phi / °", "{f},{mag},1000,{deg}"),
        ("CH1 amplitude (Vpp),CH2 amplitude (Vpp),Phase shift (rad)", "{f},1,{mag},{rad}"),
        ("Input,Output,Phase (deg)", "{f},1,{mag},{deg}"),
    ],
)
def test_two_amplitudes_give_a_gain(heading, row):
    sweep = read(f"f (Hz),{heading}\n" + rows(row.replace(",1", ",2"), h=2 * H))
    assert_planted(sweep)
    assert sweep.quantity == "gain"


def test_millihertz_is_not_megahertz():
    assert read("f (mHz),re,im\n1,2,3\n").hz == [1e-3]
    assert read("f (MHz),re,im\n1,2,3\n").hz == [1e6]


@pytest.mark.parametrize(
    ("heading", "row", "labels"),
    [
        ("Hz,CH2 (dB),CH2 (deg),CH3 (dB),CH3 (deg)", "{f},{db},{deg},{db2},{deg}", ("CH2", "CH3")),
        ("Hz,A dB,B dB,B deg,A deg", "{f},{db},{db2},{deg},{deg}", ("A", "B")),
        ("Hz,X dB,X deg,Z dB,Z deg", "{f},{db},{deg},{db2},{deg}", ("X", "Z")),
        ("f,dB,deg,f,dB,deg", "{f},{db},{deg},{f},{db2},{deg}", ("trace 1", "trace 2")),
        ("Hz,S11,,S21,\n,dB,deg,dB,deg", "{f},{db},{deg},{db2},{deg}", ("S11", "S21")),
        (",left,,right,\nf (Hz),dB,deg,dB,deg", "{f},{db},{deg},{db2},{deg}", ("left", "right")),
    ],
)
def test_several_traces_are_several_outputs(heading, row, labels):
    sweep = read(heading + "\n" + rows(row))
    assert_planted(sweep, 1, 10)
    assert sweep.labels == labels
