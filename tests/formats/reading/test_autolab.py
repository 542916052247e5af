from tests.formats.reading.samples import HZ, assert_planted, read, refusal, rows, said

RECORD = "{f}\n{re}\n{nim}\n0.31\n1.8e-07\n{k}\n0\n0\n0"
FRA = "VERSION8.0\n 21\n 1\n" + rows(RECORD, HZ[::-1]) + "0\n"


def test_a_number_to_a_line():
    assert_planted(read(FRA))
    assert read(FRA).quantity == "Z"


def test_records_of_another_length_are_refused():
    assert refusal(FRA.replace("0.31\n", "")).code == "unreadable_file"


def test_a_cut_file_says_so():
    assert said(read(FRA[:-60]), "file_truncated")


def test_the_count_under_a_text_export_s_headings_is_no_lost_row():
    sweep = read(" f/Hz\t Z'/Ohm\t -Z''/Ohm\t\n 21 \n" + rows("{f}\t{re}\t{nim}\t"))
    assert_planted(sweep)
    assert not sweep.notices
