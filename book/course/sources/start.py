import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, stats

import varnotes as vn

STUDENT = ""  # type your student number between the quotes

digits = re.sub(r"[^0-9]", "", str(STUDENT))
if not digits:
    raise ValueError("Type your student number into STUDENT, and run this cell again.")

# Returns of exactly zero are common before 2004, and for these two stocks above all.
market = vn.example("us_stocks").drop(columns=["AMD", "RRC"])
turn, place = divmod(int(digits), market.shape[1])
stock, first_year = market.columns[place], 2004 + (turn + place) % 10
market = market[str(first_year) : str(first_year + 9)]
prices = market[stock]

vn.use_style()
print(f"Student {STUDENT}: {stock}, {first_year} to {first_year + 9}, {len(prices):,} prices")
