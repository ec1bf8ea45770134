import pytest

from studyrunner.data.tables import headers


def test_a_log_of_stops(read, checkout):
    reading = read((checkout / "tests/cases/logs/stoppages_pt.csv").read_bytes())
    assert (reading.columns["asset"], reading.columns["date"]) == ("ID_Maquina", "Data_Falha")
    # The first of each machine's stops, 48 on 4 machines, ends no known life.
    assert reading.groups[""].failures == 48 - 4
    assert [headers.role_of(header) for header in ("Tempo_Reparo", "Custo")] == ["other"] * 2
    assert headers.read_at_end("Data_Fim")


@pytest.mark.parametrize(
    "dates",
    [
        ("01/fev/2023", "01/set/2023", "01/out/2023"),
        ("1 de fevereiro de 2023", "1 de setembro de 2023", "1 de outubro de 2023"),
        ("1 de febrero de 2023", "1 de septiembre de 2023", "1 de octubre de 2023"),
        (44958, 45170, 45200),
    ],
)
def test_a_log_of_orders(read, lives, dates):
    text = "Equipamento;Data de abertura;Tipo de manutenção\n"
    text += "B1;{};Preventiva\nB1;{};Corretiva\nB1;{};Preventiva\n".format(*dates)
    assert lives(read(text)) == [(30, False), (212, True)]


def test_a_table_of_lives(read, lives):
    reading = read("Idade (minutos);Falhou;Quantidade\n10;Sim;2\n30;Não;1\n")
    assert (lives(reading), reading.unit) == ([(10, True), (10, True), (30, False)], "min")


@pytest.mark.parametrize("header", ["Data", "Failure data", "Life data"])
def test_data_in_english_is_no_date(read, lives, header):
    reading = read(f"{header}\n21000\n34000\n45000\n")
    assert lives(reading) == [(21000, True), (34000, True), (45000, True)]
