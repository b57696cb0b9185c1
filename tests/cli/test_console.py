from tdtsp.cli import console


def test_a_console_without_escape_codes_has_its_line_blanked(monkeypatch, capsys):
    monkeypatch.setattr(console, "OBEYS_ESCAPES", False)
    monkeypatch.setattr(console, "on_terminal", lambda: True)
    console.say("done")
    assert capsys.readouterr().err == f"\r{' ' * 79}\rdone\n"
