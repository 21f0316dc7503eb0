"""Compare the output that the manual shows with what is really printed."""

import functools
import json
import re
from decimal import Decimal

ELISION = "..."
NUMBER = re.compile(r"\d+(?:\.\d+)?")
_FOUND_DESIGN = re.compile(r"n\d\d-\d+")
# Another processor rounds differently, which sends a search down another path, as another seed
# does. These relative tolerances cover seeds 0 to 7 of the tutorial's search. They are for the
# columns of a found design: satellites, mean PDOP, worst PDOP, availability, visible and gain.
_COLUMN_TOLERANCES = (0, 0.005, 0.07, 0, 0.001, 0.02)
_ORBIT_TOLERANCE = 0.02


def _words(text):
    return text.replace("─", " ").split()  # a table's rule is layout, like white space


def _words_and_tolerances(shown):
    for words in map(_words, shown.splitlines()):
        if words and _FOUND_DESIGN.fullmatch(words[0]):
            tolerances = [0, *_COLUMN_TOLERANCES, *[_ORBIT_TOLERANCE] * len(words)]
            yield from zip(words, tolerances, strict=False)
        else:
            yield from ((word, 0) for word in words)


def _is_same_word(shown, printed, tolerance):
    if not tolerance or NUMBER.split(shown) != NUMBER.split(printed):
        return shown == printed
    pairs = zip(NUMBER.findall(shown), NUMBER.findall(printed), strict=True)
    return all(abs(float(one) - float(two)) <= tolerance * float(one) for one, two in pairs)


def text_matches(shown, printed):
    """Whether the two have the same words in order, where `...` stands for any words or none."""
    wanted, found = list(_words_and_tolerances(shown)), _words(printed)

    @functools.cache
    def matches_from(i, j):
        for word, tolerance in wanted[i:]:
            if word == ELISION:
                return any(matches_from(i + 1, k) for k in range(j, len(found) + 1))
            if j == len(found) or not _is_same_word(word, found[j], tolerance):
                return False
            i, j = i + 1, j + 1
        return j == len(found)

    return matches_from(0, 0)


def _is_excerpt(shown, whole):
    if isinstance(shown, dict):
        return isinstance(whole, dict) and all(
            key in whole and _is_excerpt(value, whole[key]) for key, value in shown.items()
        )
    if isinstance(shown, list):
        fits = isinstance(whole, list) and len(shown) <= len(whole)
        return fits and all(map(_is_excerpt, shown, whole))
    if isinstance(shown, Decimal) and isinstance(whole, int | float):
        return Decimal(whole).quantize(shown) == shown
    return shown == whole


def json_matches(shown, printed):
    """Whether the shown keys, and the first items of lists, agree to the digits that are shown."""
    return _is_excerpt(json.loads(shown, parse_float=Decimal), json.loads(printed))


MATCHERS = {"text": text_matches, "json": json_matches}
