"""../machine-shop.ts in SimPy."""

from math import log

import simpy


def simulate(minutes, random):
    env = simpy.Environment()
    crew = simpy.PreemptiveResource(env, capacity=1)
    totals = {"parts": 0, "repairs": 0, "jobs": 0}
    broken = set()

    def make_parts(machine):
        while True:
            left = 8 + 4 * random()
            while True:
                began = env.now
                try:
                    yield env.timeout(left)
                    break
                except simpy.Interrupt:
                    left -= env.now - began
                broken.add(machine)
                with crew.request(priority=0) as request:
                    yield request
                    yield env.timeout(25)
                broken.remove(machine)
                totals["repairs"] += 1
            totals["parts"] += 1

    def wear_out(machine, making):
        while True:
            yield env.timeout(-log(1 - random()) * 350)
            if machine not in broken:
                making.interrupt()

    def odd_jobs():
        while True:
            left = 40
            while left > 0:
                with crew.request(priority=1) as request:
                    try:
                        began = None
                        yield request
                        began = env.now
                        yield env.timeout(left)
                        left = 0
                    except simpy.Interrupt:
                        if began is not None:
                            left -= env.now - began
            totals["jobs"] += 1

    for machine in range(10):
        env.process(wear_out(machine, env.process(make_parts(machine))))
    env.process(odd_jobs())
    env.run(until=minutes)
    return totals
