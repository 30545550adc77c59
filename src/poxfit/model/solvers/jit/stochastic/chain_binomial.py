"""Stochastic simulations in discrete time, where a rate is the mean number who move in one step.

Each person takes one of the flows out of their compartment, or stays. Births are Poisson. Where the
rates ask for more people than there are, all leave, and the flows share them in proportion.
"""

import math

from llvmlite import ir

from poxfit.model.solvers.jit.simd import Vector
from poxfit.model.solvers.jit.stochastic.outbreak import ENDLESS, UNDEFINED, StochasticSolver
from poxfit.model.solvers.jit.stochastic.poisson import LATEST, mix
from poxfit.model.spec.equations import Equations


class ChainBinomial(StochasticSolver):
    def __init__(self, module: ir.Module, equations: Equations) -> None:
        super().__init__(module, equations)
        self.rate, self.moving = self.code.rows(self.flows), self.code.rows(self.flows)
        # By compartment: those not yet moved, and the mean number that their choices stand for.
        self.left, self.choices = self.states(), self.states()

    def step(self) -> None:
        code, y, choices = self.code, self.y, self.choices
        self.rates(code.call("floor", self.now.t), y, self.rate)
        with code.loop(self.equations.size + 1) as row:
            self.left[row], choices[row] = y[row], 0
        with code.loop(self.flows) as flow:
            self.stop_if(~(self.mean(flow) < math.inf), UNDEFINED)
            choices[self.giver(flow)] += self.mean(flow)
        with code.loop(self.equations.size) as row:
            choices[row] = choices[row].at_least(y[row])
        with code.loop(self.flows) as flow:
            self.moving[flow] = 0
            with code.if_any(self.mean(flow) > 0):
                self.moving[flow] = self.draw(flow)
        with code.loop(self.flows) as flow:
            self.move(y, flow, self.moving[flow])
        self.now.t = self.step_end()

    def giver(self, flow: ir.Value) -> ir.Value:
        backward = self.rate[flow] < 0
        return self.code.ir.select(backward.value, self.target(flow), self.source(flow))

    def step_end(self) -> Vector:
        return self.code.call("floor", self.now.t) + 1

    def mean(self, flow: ir.Value) -> Vector:
        return abs(self.rate[flow]) * (self.step_end() - self.now.t)  # a run may start within one

    def draw(self, flow: ir.Value) -> Vector:
        code, now, row, process = self.code, self.now, self.giver(flow), self.process(flow)
        mean, left = self.mean(flow), self.left[row]
        key = mix(code, self.key(flow), code.to_index(now.t))
        with code.either(self.y[row].equals(math.inf)) as (births, departures):
            with births:
                self.stop_if(mean > LATEST, ENDLESS)
                now.people = self.poisson.count(process, key, mean.at_most(LATEST))
            with departures:
                self.stop_if(left > LATEST, ENDLESS)
                chance = (mean / self.choices[row].at_least(0)).at_most(1)
                now.people = self.poisson.binomial(process, key, left.at_most(LATEST), chance)
        self.left[row] -= now.people
        self.choices[row] -= self.mean(flow)
        return code.call("copysign", now.people, self.rate[flow])
