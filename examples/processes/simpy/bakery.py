"""../bakery.ts in SimPy."""

from math import log

import simpy


def simulate(minutes, random):
    env = simpy.Environment()
    shelf = simpy.Store(env, capacity=5)
    totals = {"loaves": 0, "minutes": 0}

    def baker():
        while True:
            yield env.timeout(-log(1 - random()))
            yield shelf.put(env.now)

    def packer():
        while True:
            baked = yield shelf.get()
            yield env.timeout(2.8)
            totals["loaves"] += 1
            totals["minutes"] += env.now - baked

    env.process(baker())
    for _ in range(3):
        env.process(packer())
    env.run(until=minutes)
    return totals
