import pytest

from studyrunner.errors import AmbiguousDataError


@pytest.fixture
def headed(checkout):
    text = (checkout / "tests/cases/logs/count_header.csv").read_text()
    return lambda header: text.replace("num_units", header)


@pytest.mark.parametrize("header", ["num_units", "NUMUNITS", "n_parts", "# of items", "Nb pièces"])
def test_a_number_of_units_is_a_count(read, headed, header):
    data = read(headed(header)).groups[""]
    assert (data.failures, data.suspensions) == (11, 14)


@pytest.mark.parametrize(
    "header", ["n_pumps", "No. tested", "num_unit", "units_num", "group_n", "# seals", "n_samples"]
)
def test_another_number_of_something_is_asked_about(read, headed, header):
    with pytest.raises(AmbiguousDataError) as asked:
        read(headed(header))
    assert asked.value.key == "data.count"


@pytest.mark.parametrize("header", ["Machine no", "S/N", "Pump no", "N° machine", "Works no"])
def test_a_number_that_says_which_is_no_count(read, headed, header):
    data = read(headed(header)).groups[""]
    assert (data.failures, data.suspensions) == (4, 1)
