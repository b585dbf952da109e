"""The queue in SimPy: a process for each customer, and a Resource for the servers.

It prints the random numbers that a run draws. Then it runs once for each line of input, and prints the totals.
"""

import json
import random
import sys

import simpy

run = json.loads(sys.argv[1])
service_rate, leave_rate, arrival_rate = run["serviceRate"], 1 / run["patience"], run["arrivalRate"]


def customer(env, servers, totals, service, patience):
    arrived = env.now
    with servers.request() as request:
        served = request in (yield request | env.timeout(patience))
        wait = env.now - arrived
        totals["customers"] += 1
        totals["wait"] += wait
        if wait > 0:
            totals["delayed"] += 1
        if served:
            yield env.timeout(service)
        else:
            totals["left"] += 1


def arrivals(env, servers, totals):
    draw = random.Random(run["seed"]).expovariate
    for _ in range(run["customers"]):
        env.process(customer(env, servers, totals, draw(service_rate), draw(leave_rate)))
        yield env.timeout(draw(arrival_rate))


def simulate():
    env = simpy.Environment()
    totals = {"customers": 0, "delayed": 0, "left": 0, "wait": 0}
    env.process(arrivals(env, simpy.Resource(env, run["servers"]), totals))
    env.run()
    return totals


def draws():
    draw = random.Random(run["seed"]).expovariate
    return [[draw(service_rate), draw(leave_rate), draw(arrival_rate)] for _ in range(run["customers"])]


print(json.dumps(draws()), flush=True)
for _ in sys.stdin:
    print(json.dumps(simulate()), flush=True)
