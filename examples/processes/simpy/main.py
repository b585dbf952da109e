"""Runs a model on given random numbers.

The first line of input is {"model", "minutes", "numbers"}. Each further line runs the model, and prints its totals.
"""

import importlib
import json
import sys

sys.dont_write_bytecode = True
run = json.loads(sys.stdin.readline())
model = importlib.import_module(run["model"])
for _ in sys.stdin:
    print(json.dumps(model.simulate(run["minutes"], iter(run["numbers"]).__next__)), flush=True)
