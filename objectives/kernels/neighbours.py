"""Sort sites so that each run of 16 lies close together."""

from designer_core.numerics.arrays import WIDTH, Floats, Integers
from designer_core.numerics.compilation import helper, kernel


@helper
def _longest_side(places: Floats, first: int, end: int) -> int:
    longest, side = -1.0, 0
    for axis in range(3):
        low = high = places[axis, first]
        for k in range(first + 1, end):
            low, high = min(low, places[axis, k]), max(high, places[axis, k])
        if high - low > longest:
            longest, side = high - low, axis
    return side


@helper
def _select(places: Floats, order: Integers, axis: int, low: int, high: int, middle: int) -> None:
    """Hoare's selection: no site before `middle` ends up further along the axis than one after."""
    keys = places[axis]
    while low < high:
        pivot, left, right = keys[(low + high) // 2], low, high
        while left <= right:
            while keys[left] < pivot:
                left += 1
            while keys[right] > pivot:
                right -= 1
            if left <= right:
                order[left], order[right] = order[right], order[left]
                for row in range(3):
                    places[row, left], places[row, right] = places[row, right], places[row, left]
                left, right = left + 1, right - 1
        low, high = (left if right < middle else low), (right if middle < left else high)


@kernel
def sort_into_blocks(places: Floats, order: Integers, stack: Integers) -> None:
    """Halve `places[axis, site]` across their longest side until each part is one block."""
    stack[0], stack[1], depth = 0, len(order), 1
    while depth:
        depth -= 1
        first, end = stack[2 * depth], stack[2 * depth + 1]
        if end - first > WIDTH:
            middle = first + (end - first + WIDTH - 1) // WIDTH // 2 * WIDTH
            _select(places, order, _longest_side(places, first, end), first, end - 1, middle)
            stack[2 * depth + 1], stack[2 * depth + 2], stack[2 * depth + 3] = middle, middle, end
            depth += 2
