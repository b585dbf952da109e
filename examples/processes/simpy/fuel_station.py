"""../fuel-station.ts in SimPy."""

from math import log

import simpy

FULL = 400


def simulate(minutes, random):
    env = simpy.Environment()
    tank = simpy.Container(env, FULL, init=FULL)
    pumps = simpy.Resource(env, capacity=2)
    totals = {"cars": 0, "minutes": 0, "deliveries": 0}
    low = env.event()

    def car(arrived, litres):
        with pumps.request() as request:
            yield request
            yield tank.get(litres)
            if tank.level < 100 and not low.triggered:
                low.succeed()
            yield env.timeout(litres / 10)
        totals["cars"] += 1
        totals["minutes"] += env.now - arrived

    def traffic():
        while True:
            yield env.timeout(-log(1 - random()) * 3)
            env.process(car(env.now, 20 + 30 * random()))

    def tanker():
        nonlocal low
        while True:
            yield low
            yield env.timeout(10)
            low = env.event()
            totals["deliveries"] += 1
            yield tank.put(FULL - tank.level)

    env.process(traffic())
    env.process(tanker())
    env.run(until=minutes)
    return totals
