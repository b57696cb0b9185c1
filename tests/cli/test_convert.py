import tdtsp


def test_tables_convert_without_loss_to_a_file_or_standard_output(run, folder):
    line = "convert stops.csv --travel-times times.csv --unit min"
    assert run(f"{line} --output whole.json") == (0, "", "")
    assert tdtsp.read("whole.json") == tdtsp.read("stops.csv", travel_times="times.csv", unit="min")
    assert run(line).out == (folder / "whole.json").read_text(encoding="utf-8")


def test_the_input_is_not_overwritten(run):
    assert run("convert day.json --output day.json").is_refusal("input")
