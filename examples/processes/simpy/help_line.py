"""../help-line.ts in SimPy."""

from math import log

import simpy


def simulate(minutes, random):
    env = simpy.Environment()
    agents = simpy.Resource(env, capacity=2)
    totals = {"served": 0, "left": 0, "minutes": 0}

    def caller(called, patience, talk):
        with agents.request() as request:
            served = request in (yield request | env.timeout(patience))
            totals["served" if served else "left"] += 1
            totals["minutes"] += env.now - called
            if served:
                yield env.timeout(talk)

    def calls():
        while True:
            yield env.timeout(-log(1 - random()) * 2)
            env.process(caller(env.now, 1 + 4 * random(), -log(1 - random()) * 4))

    env.process(calls())
    env.run(until=minutes)
    return totals
