"""Seeded damage to a file's bytes."""

import random
import re

_TOKEN = re.compile(rb'"[^"\n]*"|[\w.:+-]+|\[[^][]*\]|\{[^{}]*\}')
_ODD_TOKENS = [
    *b"0 -1 1 2 0.5 999 1e9 1e12 1e29 1e308 1e999 1e-320 NaN Infinity null true x - ,".split(),
    *b'[] [[]] [null] [0] {} "" "a" "\\ud800"'.split(),
    *b"24:00 999:59 00:00+999 9999-12-31T23:59-23:00 0001-01-01T00:00+23:00".split(),
    *(b"", b"\n", b"9" * 400, "²".encode(), "٣".encode()),
]


def damaged(data, seed):
    """Return the bytes after one or two random accidents."""
    draw = random.Random(seed)
    for _ in range(draw.randint(1, 2)):
        data = draw.choice([_retyped] * 5 + [_shuffled_lines, _cut, _flipped])(data or b"0", draw)
    return data


def _retyped(data, draw):
    found = _TOKEN.search(data, draw.randrange(len(data)))
    if found is None:
        return data
    token = draw.choice(_ODD_TOKENS if draw.random() < 0.8 else _TOKEN.findall(data))
    return data[: found.start()] + token + data[found.end() :]


def _shuffled_lines(data, draw):
    lines = data.split(b"\n")
    lines[draw.randrange(len(lines))] = draw.choice([b"", *lines])
    return b"\n".join(lines)


def _cut(data, draw):
    start = draw.randrange(len(data))
    return data[:start] + data[start + draw.choice([1, 5, len(data)]) :]


def _flipped(data, draw):
    position = draw.randrange(len(data))
    return data[:position] + draw.randbytes(1) + data[position + 1 :]
