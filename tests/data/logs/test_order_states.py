import pytest

from studyrunner.data.lives import Roles, orders
from studyrunner.data.logs import read_log
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import Source, read_table
from studyrunner.errors import AmbiguousDataError

ALL_FAILED = [(10, True), (20, True)]


def log(header, *cells):
    days = ("2023-01-01", "2023-01-11", "2023-01-31")
    return "\n".join([f"Machine,{header}", *map("M1,{},{}".format, days, cells)])


def test_a_french_log_of_breakdowns(read, lives, checkout):
    content = (checkout / "tests/cases/logs/workflow_status_fr.csv").read_bytes()
    reading = read(content, date="Horodatage création")
    assert "status" not in reading.columns
    assert lives(reading) == [(6, True), (10, False), (15, True), (22, True), (23, True)]
    (warning,) = (notice.message for notice in reading.notices if notice.code == "status_values")
    assert "'En cours'" in warning
    assert "Terminée" not in warning


@pytest.mark.parametrize("header", ["Status", "Phase", "Type"])
@pytest.mark.parametrize(
    "states",
    [
        ("Closed", "Planned", "Waiting for parts"),
        ("Abgeschlossen", "In Bearbeitung", "Offen"),
        ("Clôturée", "En attente de pièces", "Clôturée"),
        ("Cerrada", "En curso", "Pendiente"),
        ("Concluída", "Em andamento", "Programada"),
        ("10 Open", "10 Open", "20 In progress"),
    ],
)
def test_states_are_no_event_types_or_components(read, lives, header, states):
    reading = read(log(f"Failure date,{header}", *states))
    assert lives(reading) == ALL_FAILED
    assert [notice.code for notice in reading.notices] == ["status_values"]


def test_planned_beside_unplanned_is_an_event_type(read, lives):
    text = log("Date,Status", "Planned", "Unplanned", "Planned")
    assert lives(read(text)) == [(10, True), (20, False)]


@pytest.mark.parametrize(
    "header", ["Breakdown duration", "Durée de la panne (h)", "Ausfalldauer", "Tiempo de avería"]
)
def test_a_breakdowns_length_on_every_row_makes_a_log_of_failures(read, lives, header):
    assert lives(read(log(f"Date,{header}", 1, 0.5, 2), date="Date")) == ALL_FAILED


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Breakdown duration", (1, 0, 2)),
        ("Breakdown duration", (1, "", 2)),
        ("Downtime", (1, 3, 2)),
        ("Durée entre pannes", (1, 3, 2)),
        ("Breakdown duration,Planned", ("1,N", "3,Y", "2,N")),
    ],
)
def test_other_lengths_leave_the_question(read, header, cells):
    with pytest.raises(AmbiguousDataError) as asked:
        read(log(f"Date,{header}", *cells), date="Date")
    assert asked.value.key == "data.status"


def test_stops_with_a_start_and_an_end_are_failures(lives):
    text = log("Start,End,Sampled", "2023-01-01,Y", "2023-01-11,N", "2023-01-31,N")
    roles = Roles(read_table(Source("data.csv", text.encode())))
    roles.chosen.update(date=1, restored=2)
    assert lives(read_log(roles, DataOptions(), None, None)) == ALL_FAILED


def test_maximo_orders_with_the_status_can_are_left_out(read, checkout):
    reading = read((checkout / "tests/cases/logs/maximo_can.csv").read_bytes())
    assert reading.groups[""].failures == 4


def rows_left(header, cells, **keywords):
    roles = Roles(read_table(Source("data.csv", log(f"Date,{header}", *cells).encode())))
    orders.drop_cancelled(roles, **keywords)
    return roles.table.rows


@pytest.mark.parametrize(
    ("header", "done", "cancelled"),
    [
        ("Status", "CLOSE", "CAN"),
        ("Status", "FINI", "CNCL"),
        ("WOSTATUS", "COMP", "Deleted"),
        ("System status", "TECO CNF", "CRTD DLFL"),
        ("Statut DI", "Terminée", "Annulée"),
        ("Fase", "Concluída", "Anulada"),
        ("Cancelada", "Não", "Sim"),
    ],
)
def test_a_code_cancels_an_order_only_if_codes_are_read(header, done, cancelled):
    assert rows_left(header, (done, cancelled, done)) == 2
    assert rows_left(header, (done, cancelled, done), codes=False) == 3


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Country", ("CAN", "CAN", "CAN")),
        ("State", ("USA", "CAN", "MEX")),
        ("Type", ("Can", "Drum", "Can")),
        ("Status", ("Closed", "Can not reproduce", "Closed")),
        ("System status", ("CLSD CNF", "CLSD CNF DLFL", "TECO")),
    ],
)
def test_the_same_letters_elsewhere_cancel_nothing(header, cells):
    assert rows_left(header, cells) == 3
