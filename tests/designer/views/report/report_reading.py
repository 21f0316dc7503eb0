"""Read a report's data and a run's front without the product's help."""

import base64
import csv
import json
import re

import numpy as np


def data_of(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page, re.S)[1])


def unpack(packed):
    codes = np.frombuffer(base64.b64decode(packed["codes"]), "<u2")
    return np.where(codes == 65535, np.nan, packed["low"] + codes * packed["step"])


def points(columns):
    return np.column_stack([unpack(column) for column in columns])


def text_of(file, data):
    return "".join(data["pieces"][k] for k in file["pieces"])


def front_rows(folder):
    with (folder / "front.csv").open(encoding="utf-8", newline="") as file:
        return {row["design"]: row for row in csv.DictReader(file)}
