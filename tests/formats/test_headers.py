"""Headers in seven languages, --column, and what is said about the columns that go unused."""

import pytest

import tdtsp
from tdtsp.cli import main
from tdtsp.formats.tables.meanings import meaning_of
from tdtsp.formats.tables.stops import table as stops_table
from tdtsp.formats.tables.vocabulary import HEADERS
from tests.formats.files import matrix, windows

ROWS = "\na;07:00;18:00;0\nb;09:00;10:00;5"
STOP = tdtsp.Stop("b", [(540, 600)], 5)


@pytest.mark.parametrize(
    "header",
    [
        "Kunde;Zeitfenster von;Zeitfenster bis;Standzeit (Min.)",
        "Firma;Öffnet;Schließt;Dauer in Minuten",
        "Nom du client;Heure d'ouverture;Heure de fermeture;Temps de service (mn)",
        "Destinataire;De;À;Durée en minutes",
        "Nombre;Hora de inicio;Hora de fin;Tiempo de servicio",
        "Cliente;Dalle;Alle;Durata (minuti)",
        "Nome;Ora inizio;Ora fine;Sosta",
        "Klant;Van;Tot;Duur (min)",
        "Naam;Openingstijd;Sluitingstijd;Servicetijd",
        "Local;Início;Fim;Duração (min)",
        "Morada;Das;Às;Tempo de serviço",
        "Customer;Delivery window from;Delivery window to;Time on site",
        "Kunde;Öffnungszeit;Schließzeit;Verweildauer",
        "Cliente;Horario de apertura;Horario de cierre;Duración",
        "Name;Deliver after;Deliver before;Service",
        ";TIME_FROM;timeTo;service",
    ],
)
def test_the_usual_headers(plan, header):
    assert plan(header + ROWS).stops[1] == STOP


@pytest.mark.parametrize("header", ["Hours", "Delivery time", "Lieferzeit"])
def test_a_vague_header_counts_if_its_cells_hold_windows(plan, header):
    assert windows(plan(f"name,{header}\na,\nb,9:00-10:00"))[1] == [(540, 600)]
    with pytest.warns(UserWarning, match="Not using"):
        assert windows(plan(f"name,{header}\na,\nb,2"))[1] == []


def test_no_header_of_a_stop_has_two_meanings():
    fields = stops_table._FIELDS
    for field in fields:
        for phrase in ", ".join(HEADERS[field].values()).split(", "):
            assert (phrase, meaning_of(phrase, fields).field) == (phrase, field)


def test_a_row_of_data_is_not_taken_for_the_header(plan):
    with pytest.warns(UserWarning, match="only as text"):
        assert plan("name,kind,area\na,Yard,North\nb,Customer,Town").start == "a"


@pytest.mark.parametrize(
    "header", ["Von;Nach;Fahrzeit", "De;À;Durée", "Origen;Destino;Duración", "Van;Naar;Reistijd"]
)
def test_the_headers_of_a_long_table(save, header):
    assert matrix(tdtsp.read(save(f"{header}\na;b;1\nb;a;2"))) == [[0, 1], [2, 0]]


@pytest.mark.parametrize(
    "text", ["from,A,B\nA,0,1\nB,2,0", "De,A,B\nA,0,1\nB,2,0", "Origin,A\n0,1\n2,0"]
)
def test_places_are_not_taken_for_headers(save, text):
    assert matrix(tdtsp.read(save(text))) == [[0, 1], [2, 0]]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Van", "2"),
        ("Servicio", "urgente"),
        ("name (de)", "Mühle"),
        ("Fine", "50"),
        ("Prazo", "17.05.2030"),
    ],
)
def test_a_word_of_another_language_needs_more_than_its_spelling(plan, header, cell):
    with pytest.warns(UserWarning, match="only as text"):
        assert plan(f"name,{header}\na,\nb,{cell}").stops[1] == tdtsp.Stop("b")


def test_business_hours_do_not_widen_the_window_of_the_delivery(plan):
    with pytest.warns(UserWarning, match="'Business hours', so the plan ignores any opening hours"):
        instance = plan("name,opens,closes,Business hours\na,,,\nb,9:00,10:00,8:00-18:00")
    assert windows(instance)[1] == [(540, 600)]


@pytest.mark.parametrize("cell", ["09:00", "9am", "9h30", "9-12", "8.30-12.00", "2030-05-17 09:00"])
def test_unused_times_are_said_to_be_ignored(plan, cell):
    with pytest.warns(UserWarning, match="'Otwarcie', so the plan ignores opening hours.*--column"):
        plan(f"name,Otwarcie\na,\nb,{cell}")


@pytest.mark.parametrize("cell", ["555-1234", "12.50", "2030-05-17", "Hauptstr. 12"])
def test_other_figures_are_not_taken_for_times(plan, cell):
    with pytest.warns(UserWarning, match="only as text"):
        plan(f"name,Uwagi\na,\nb,{cell}")


@pytest.mark.parametrize(("header", "cell"), [("Postój (min)", "5"), ("Postój", "5 min")])
def test_unused_durations_are_said_to_be_ignored(plan, header, cell):
    with pytest.warns(UserWarning, match="the plan has no service times"):
        plan(f"name,{header}\na,\nb,{cell}")


def test_columns_can_be_named_in_any_script(plan):
    named = {"name": "клиент", "opens": "С", "closes": "До", "service": "Время (s)"}  # noqa: RUF001
    stop = plan("Клиент;С;До;Время (s)" + ROWS.replace(";5", ";300"), column=named).stops[1]  # noqa: RUF001
    assert stop == STOP


def test_a_named_column_outranks_a_known_header_and_none_may_be_named(plan):
    with pytest.warns(UserWarning, match="Not using the"):
        instance = plan(
            "name,start,ab wann,duration\na,x,7:00,\nb,y,9:00,3",
            column=["opens=Ab wann", "service="],
        )
    assert instance.stops[1] == tdtsp.Stop("b", [(540, None)])


def test_the_flag_names_columns_of_both_tables(save, capsys):
    stops, roads = save("Kto;Od\na;7:00\nb;9:00", "stops.csv"), save("Z;Do;Czas\na;b;1\nb;a;2")
    named = ["name=Kto", "opens=Od", "from=Z", "to=Do", "travel-time=Czas"]
    flags = [f"--column={entry}" for entry in named]
    assert main(["solve", str(stops), "--travel-times", str(roads), "--unit=min", *flags]) == 0
    assert "09:00" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("opens=Ouvertur", "no column 'Ouvertur'.* Did you mean 'Ouverture'"),
        ("opns=Ouverture", "Did you mean 'opens'"),
        ("Ouverture", "FIELD=HEADER"),
        ("from=Z", "roads.csv: There is no column 'Z'"),
    ],
)
def test_a_column_that_cannot_be_found_is_refused(plan, column, message):
    with pytest.raises(tdtsp.InputError, match=message):
        plan("name,Ouverture\na,7:00\nb,9:00", column=[column])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,Od,Do\na,6,23\nb,9,10", "'Od', 'Do' are ignored, which could change the tour"),
        ("name,Od,Do\na,6.00,2300\nb,9.30,1000", "'Od', 'Do' are ignored"),
        ("name,day\na,2030-05-17\nb,2030-05-18", "'day' has several dates"),
    ],
)
def test_unused_numbers_and_dates_are_said_to_matter(plan, text, words):
    with pytest.warns(UserWarning, match=words):
        plan(text)


@pytest.mark.parametrize(
    "header",
    [
        "name,tw_early,tw_late,Minutes on site",
        "name,arrive after,arrive before,Zeit vor Ort",
        "Klant,Vroegste tijd,Laatste tijd,Abladezeit (min)",
        "name,start,finish,unloading",
    ],
)
def test_looser_headers_of_hours_and_service(plan, header):
    stop = plan(f"{header}\na,08:00,18:00,0\nb,09:00,10:00,5").stops[1]
    assert (stop.windows, stop.service) == (((540, 600),), 5)
