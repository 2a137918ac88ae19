import pytest
from gmpy2 import mpq

from lumiswarm.launch.reading.numerals import parse_number
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.plane.numbers import MPQ, bits


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", "1/10"),
        ("010", "10"),
        (" +.5 ", "1/2"),
        ("-.5", "-1/2"),
        ("5.", "5"),
        ("1.234", "617/500"),
        ("-2 / 6", "-1/3"),
        ("2e-3", "1/500"),
        ("1.5E+02", "150"),
        ("−1E−1", "-1/10"),
        ("0,125", "1/8"),
        ("1,234.5", "2469/2"),
        ("1.234,5", "2469/2"),
        ("1\u202f234\u202f567", "1234567"),
        ("2.1000000000000001", "21000000000000001/10000000000000000"),
    ],
)
def test_a_number_is_read_exactly(text: str, value: str) -> None:
    number = parse_number(text)
    assert (type(number), number) == (MPQ, mpq(value))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "not a finite number") for text in ("NaN", "-inf", "Infinity", "∞")),
        *(
            (text, "not a finite number")
            for text in ("1/0", "", ".", "2²", "1½", "1 2", "1 1/2", "0x1", "5,")
        ),
        *((text, "420 digits") for text in ("1e999999999", "1e-420", "1e420", "9" * 421)),
        ("9" * 5000, "too long"),
        ("1,500", "ambiguous.*write 1.5000 or 1500"),
    ],
    ids=lambda value: value[:20],
)
def test_anything_else_is_refused_in_one_short_line(text: str, cause: str) -> None:
    with pytest.raises(InputError, match=cause) as refusal:
        parse_number(text)
    assert len(str(refusal.value)) < 150


def test_the_longest_number_stays_under_1400_bits() -> None:
    assert bits(parse_number("9" * 420 + "/" + "9" * 419 + "8")) == 1396
