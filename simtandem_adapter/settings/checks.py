"""Values that a parameter holds as text, and the refusal of those that make no sense."""

from simtandem_adapter.errors import IllegalParameter

_HEAVIEST = 100_000


def parse_range(name: str, text: str) -> tuple[float, float]:
    """The bounds in 'min:max'. Either may be left out."""
    low, colon, high = text.partition(":")
    complaint = f"-{name} must be min:max with 0 <= min <= max <= {_HEAVIEST}, not '{text}'."
    try:
        minimum = float(low.strip() or 0)
        maximum = float(high.strip() or _HEAVIEST)
    except ValueError:
        raise IllegalParameter(complaint) from None
    require(bool(colon) and 0 <= minimum <= maximum <= _HEAVIEST, complaint)
    return minimum, maximum


def parse_charges(name: str, text: str) -> range:
    """The charges in 'min:max', or a single one."""
    low, high = parse_range(name, f"{text}:{text}" if text.strip().isdigit() else text)
    require(
        low.is_integer() and high.is_integer() and 1 <= low <= high <= 50,
        f"-{name} needs whole charges from 1 to 50, not '{text}'.",
    )
    return range(int(low), int(high) + 1)


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise IllegalParameter(complaint)


def require_span(name: str, text: str) -> None:
    low, high = parse_range(name, text)
    require(low < high, f"-{name} '{text}' is empty. Let max exceed min.")
