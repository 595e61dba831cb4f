from itertools import count

import pytest

from runoff.intake.hand_over import hand_over


def test_every_item_arrives_in_order():
    received = []
    hand_over(range(100), received.extend)
    assert received == list(range(100))


def test_an_error_in_the_consumer_stops_an_endless_producer():
    def refuse(items):
        next(items)
        raise OSError("disk full")

    with pytest.raises(OSError, match="disk full"):
        hand_over(count(), refuse)


def test_an_error_in_the_producer_ends_the_consumer_and_is_raised():
    received = []
    with pytest.raises(ZeroDivisionError):
        hand_over((6 // divisor for divisor in (2, 1, 0)), received.extend)
    assert received == [3, 6]
