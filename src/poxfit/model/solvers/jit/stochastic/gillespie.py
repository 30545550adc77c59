"""Stochastic simulations in continuous time: event by event while counts are small, else in leaps.

A flow fires when its clock, the integral of its rate, reaches the next event of its Poisson
process. As in Cao, Gillespie and Petzold (2006), the flows of a small compartment are critical and
fire one by one, a leap changes every other compartment by a small share, and a leap too short to
pay gives way to exact steps. The leap is Anderson and Koyama's (2011) weak trapezoidal one, whose
error in the mean and the variance is of second order.
"""

import math

from llvmlite import ir

from poxfit.model.solvers.jit.simd import Mask, Rows, Variables, Vector
from poxfit.model.solvers.jit.stochastic.outbreak import ENDLESS, UNDEFINED, StochasticSolver
from poxfit.model.solvers.jit.stochastic.poisson import LATEST, LEVELS, NEXT
from poxfit.model.spec.equations import Equations

# A leap takes a tenth of this many people, so it all but never asks for more than there are.
SMALL = 20
TURNOVER = 0.1  # the share of a compartment that may enter or leave it in one leap
RATE_CHANGE = 2.5 * TURNOVER  # a little more than mass action changes by, with two compartments
FEWEST_EVENTS = 100  # a leap costs about as much as this many exact steps
EXACT_STEPS = 50  # before a leap is considered again
# Within a step a rate is taken as a straight line, and may be off that by this share.
BEND = 2e-3
PROBE = 0.382  # where that is checked: off centre, so that no period in whole units can hide
NEGLIGIBLE = 1e-4  # events, by which a step may be off whatever the share
FIRST_WINDOW, LEAST_WINDOW = 0.01, 1e-13
MOST_STEPS = 1e8  # in one run: some seconds' work


class Gillespie(StochasticSolver):
    def __init__(self, module: ir.Module, equations: Equations) -> None:
        super().__init__(module, equations)
        by_flow = (self.code.rows(self.flows) for _ in range(5))
        self.rate, self.later, self.between, self.clock, self.leaps = by_flow
        self.ahead, self.entering, self.leaving = (self.states() for _ in range(3))
        used = equations.names_in_rates | {flow.source for flow in equations.flows.values()}
        counters_and_outside = [0] * (len(equations.counters) + 1)
        of_compartments = [int(name in used) for name in equations.compartments]
        self.used = self.table(of_compartments + counters_and_outside)

    def begin(self) -> None:
        now = self.now
        now.steps, now.exact_steps, now.window = 0, 0, FIRST_WINDOW
        with self.code.loop(self.flows) as flow:
            self.poisson.start(self.process(flow), self.key(flow), LEVELS, time=0, most=0)
            self.clock[flow], self.leaps[flow] = 0, 0

    def step(self) -> None:
        code, now = self.code, self.now
        self.rates(now.t, self.y, self.rate)
        now.total, now.leap = 0, math.inf
        with code.loop(self.flows) as flow:
            now.total += abs(self.rate[flow])
        now.steps += 1
        now.exact_steps -= 1
        self.stop_if(now.steps > MOST_STEPS, ENDLESS)
        self.stop_if(~(now.total < math.inf), UNDEFINED)
        with code.if_any(now.exact_steps < 0):
            self.plan_leap()
        courses = code.to_number(self.given.varying_count)
        timed = courses + int("t" in self.equations.names_in_rates) > 0
        with code.either(timed | (now.leap < math.inf)) as (changing, constant):
            with changing:
                self.step_with_changing_rates()
            with constant:
                self.step_with_constant_rates()

    def step_with_constant_rates(self) -> None:
        code, now = self.code, self.now
        now.span, now.firing = now.until - now.t, -1
        with code.loop(self.flows) as flow:
            self.take_if_sooner(flow, self.wait(flow) / abs(self.rate[flow]))
        with code.loop(self.flows) as flow:
            self.clock[flow] += abs(self.rate[flow]) * now.span
        self.finish_step(self.rate)

    def step_with_changing_rates(self) -> None:
        code, now = self.code, self.now
        self.choose_window()
        now.span, now.firing = now.length, -1

        def slope(flow: ir.Value) -> Vector:
            return (abs(self.later[flow]) - abs(self.rate[flow])) / now.length

        with code.loop(self.flows) as flow, code.if_any(~self.is_leaping(flow)):
            rate, wait = abs(self.rate[flow]), self.wait(flow)
            root = code.call("sqrt", rate * rate + 2 * slope(flow) * wait)  # NaN if it never fires
            self.take_if_sooner(flow, 2 * wait / (rate + root))
        with code.loop(self.flows) as flow, code.if_any(~self.is_leaping(flow)):
            self.clock[flow] += (abs(self.rate[flow]) + slope(flow) * now.span / 2) * now.span
            self.later[flow] = self.on_line(flow, now.span / now.length)
        with code.if_any(now.leap < math.inf):
            self.leap()
        self.finish_step(self.later)

    def wait(self, flow: ir.Value) -> Vector:
        """By the flow's clock. Never 0, so that a flow whose rate is 0 waits for ever."""
        return (self.process(flow)[NEXT] - self.clock[flow]).at_least(1e-300)

    def is_leaping(self, flow: ir.Value) -> Mask:
        return self.leaps[flow] > 0

    def on_line(self, flow: ir.Value, share: Vector) -> Vector:
        return self.rate[flow] + (self.later[flow] - self.rate[flow]) * share

    def take_if_sooner(self, flow: ir.Value, span: Vector) -> None:
        now = self.now
        sooner = span < now.span
        now.span = sooner.pick(span, now.span)
        now.firing = sooner.pick(self.code.to_number(flow), now.firing)

    def finish_step(self, rates: Rows) -> None:
        code, now = self.code, self.now
        now.t = (now.span < now.until - now.t).pick(now.t + now.span, now.until)
        with code.if_any(now.firing >= 0):
            flow = code.to_index(now.firing)
            self.move(self.y, flow, code.call("copysign", 1, rates[flow]))
            self.clock[flow] = self.process(flow)[NEXT]
            self.poisson.advance(self.process(flow), self.clock[flow])

    def fire(self, flow: ir.Value, direction: Vector) -> None:
        """Move one person for each event that the flow's clock has passed."""
        self.stop_if(~(self.clock[flow] < LATEST), ENDLESS)
        events = self.poisson.advance(self.process(flow), self.clock[flow].at_most(LATEST))
        self.move(self.y, flow, self.code.call("copysign", events, direction))

    def plan_leap(self) -> None:
        """Mark the flows that leap and set `now.leap`, or else settle for some exact steps."""
        code, now, y = self.code, self.now, self.y
        sums = Variables(code)

        def is_used(row: ir.Value) -> Mask:
            return code.to_number(self.used(row)) > 0

        with code.loop(self.equations.size + 1) as row:
            self.entering[row], self.leaving[row], self.ahead[row] = 0, 0, y[row] + SMALL
        self.rates(now.t, self.ahead, self.between)
        sums.leaping, sums.critical, sums.longest = 0, 0, now.until - now.t
        with code.loop(self.flows) as flow:
            rate, source, target = self.rate[flow], self.source(flow), self.target(flow)
            small = y[source] < SMALL, y[target] < SMALL
            critical = small[0] | (small[1] & (is_used(target) | (rate < 0)))
            # What is left of a stock or a capacity is small too, if a few more would use it up.
            critical |= self.between[flow] / rate < 0.5
            self.leaps[flow] = critical.pick(0, 1)
            sums.critical += critical.pick(abs(rate), 0)
            leaping = critical.pick(0, rate)
            sums.leaping += abs(leaping)
            for giver, taker, sign in ((source, target, 1), (target, source, -1)):
                self.leaving[giver] += (sign * leaping).at_least(0)
                self.entering[taker] += (sign * leaping).at_least(0)
        with code.loop(len(self.equations.compartments)) as row:
            turnover = is_used(row).pick(self.entering[row], 0).at_least(self.leaving[row])
            sums.longest = (TURNOVER * y[row] / turnover).at_most(sums.longest)
        events = sums.leaping * (1 / sums.critical).at_most(sums.longest)
        with code.either(events >= FEWEST_EVENTS) as (leap, exact):
            with leap:
                now.leap = sums.longest
            with exact, code.loop(self.flows) as flow:
                now.exact_steps, self.leaps[flow] = EXACT_STEPS, 0

    def look_ahead(self, time: Vector, drift: Vector, into: Rows) -> None:
        """The rates `time` later, with the leaping flows having run at their mean for `drift`."""
        code = self.code
        with code.loop(self.equations.size + 1) as row:
            self.ahead[row] = self.y[row]
        with code.if_any(self.now.leap < math.inf), code.loop(self.flows) as flow:
            self.move(self.ahead, flow, self.leaps[flow] * self.rate[flow] * drift)
        self.rates(self.now.t + time, self.ahead, into)

    def choose_window(self) -> None:
        """Set `now.length`, over which all rates run straight from `rate` to `later`."""
        code, now = self.code, self.now
        trial = Variables(code)

        def allow(error: Vector, share: float, flow: ir.Value, events: float) -> None:
            size = abs(self.rate[flow]).at_least(abs(self.later[flow]))
            allowed = share * size + events / now.length
            fine = (abs(error) <= allowed) & (allowed < math.inf)
            trial.too_long = fine.pick(trial.too_long, 1)

        def limit_change(rates: Rows, share: float) -> None:
            with code.loop(self.flows) as flow, code.if_any(self.is_leaping(flow)):
                allow(rates[flow] - self.rate[flow], share, flow, TURNOVER)

        # Longer than one time unit, a step could pass over a short pulse unseen.
        longest = 1 if "t" in self.equations.names_in_rates else math.inf
        trial.too_long = 1
        with code.while_any(lambda: trial.too_long > 0):
            now.length = now.window.at_most(now.leap).at_most(now.until - now.t).at_most(longest)
            trial.too_long = 0
            self.look_ahead(now.length, now.length, self.later)
            limit_change(self.later, RATE_CHANGE)
            self.look_ahead(PROBE * now.length, PROBE * now.length, self.between)
            with code.loop(self.flows) as flow:
                start, end = abs(self.rate[flow]), abs(self.later[flow])
                bend = abs(self.between[flow]) - (start + PROBE * (end - start))
                allow(bend, BEND, flow, NEGLIGIBLE)
            if self.equations.corners:  # keep clear of a stock's end, which chance may pass
                with code.if_any(now.leap < math.inf):
                    self.look_ahead(now.length, 2 * now.length, self.between)
                    limit_change(self.between, 2 * RATE_CHANGE)
            too_long = (trial.too_long > 0) & (now.length > LEAST_WINDOW * (1 + now.t))
            now.window = too_long.pick(now.length / 2, now.window.at_least(1.5 * now.length))
            trial.too_long = too_long.pick(1, 0)
        with code.loop(self.flows) as flow:
            self.stop_if(~(abs(self.later[flow]) < math.inf), UNDEFINED)

    def leap(self) -> None:
        """Half at the first rates; half at those that bring the mean to the midpoint's."""
        code, half = self.code, self.now.span / 2
        with code.loop(self.flows) as flow, code.if_any(self.is_leaping(flow)):
            self.clock[flow] += abs(self.rate[flow]) * half
            self.fire(flow, self.rate[flow])
        self.rates(self.now.t + half, self.y, self.between)
        with code.loop(self.flows) as flow, code.if_any(self.is_leaping(flow)):
            rate = 2 * self.between[flow] - self.rate[flow]
            keeps_direction = rate * self.between[flow] > 0
            self.clock[flow] += keeps_direction.pick(abs(rate), 0) * half
            self.fire(flow, rate)
