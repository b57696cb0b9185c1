import json


def test_the_demo_tells_its_story_and_proves_its_tour(run):
    code, out, err = run("demo")
    assert code == 0
    assert "toll" in err
    assert "warning" not in err
    assert out.startswith("Status: optimal")
    assert "09:30" in out


def test_the_demo_takes_the_flags_of_solve(run):
    _, out, err = run("demo --no-wait --json --quiet")
    assert (json.loads(out)["options"]["wait"], err) == (False, "")
