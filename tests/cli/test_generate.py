import tdtsp


def test_the_flags_reach_the_generator(run):
    assert run("generate 9 --periods 4 --window 50 --seed 3 --output new.json").code == 0
    assert tdtsp.read("new.json") == tdtsp.generate(9, periods=4, window=50, seed=3)
    assert run("generate 9 --kind toll --output new.json").code == 0
    assert tdtsp.read("new.json") == tdtsp.generate(9, kind="toll")


def test_the_defaults_are_the_librarys(run, folder):
    assert run("generate 7").out == (folder / "day.json").read_text()


def test_too_many_stops_are_refused(run):
    assert run("generate 1000000000").is_refusal("stops")
