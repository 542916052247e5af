from tests.formats.reading.samples import HZ, H, assert_planted, read, refusal, rows, said


def scan(title="cell", h=H, method="Impedance"):
    settings = f"\0\x1c\xe9QR=1\nMethod={method}\nTitle={title}\nFrequencies=21\n\0\0primary_data\n3\n21\n"
    waveform = "osc_data\n21\n3\n4\n" + "0.0 4.0E-05 1.0E-03\n" * 4
    return (
        (settings + rows(" {re:.8E}  {im:.8E}\t{f:.8E}", HZ[::-1], h[::-1]) + waveform)
        .replace("\n", "\r\n")
        .encode("latin-1")
    )


def test_only_the_primary_data_is_read():
    for data in (scan(), scan().replace(b".", b",")):
        sweep = read(data)
        assert_planted(sweep)
        assert (sweep.quantity, sweep.notices) == ("Z", ())


def test_a_set_of_scans():
    data = scan("fresh") + scan(method="CyclicVoltammetry") + scan("aged", 2 * H)
    assert read(data).labels == ("fresh", "aged")
    assert said(read(data), "tables_skipped")
    assert_planted(read(data, table=2), 2)


def test_another_method_is_refused():
    assert "no impedance" in refusal(scan(method="CyclicVoltammetry")).message


def test_a_file_cut_anywhere_gives_no_wrong_number():
    whole = scan().partition(b"\r\nosc_data")[0]
    assert_planted(read(whole))
    for cut in range(1, 70):
        sweep = read(whole[:-cut])
        assert_planted(sweep, hz=HZ[-len(sweep.hz) :])
        assert said(sweep, "file_truncated")
