"""Make a model that was written for one population pass infection between groups."""

from collections.abc import Collection

from poxfit.model.spec.equations import in_order, needed
from poxfit.model.spec.formulas.expressions import Expression, named, number
from poxfit.model.spec.formulas.rewriting import nodes_in, substituted
from poxfit.model.spec.hosts import observed_host
from poxfit.model.spec.ranges import Range
from poxfit.model.spec.schema import ModelFile, Quantity
from poxfit.model.spec.strata.sharing import SIZE


def uses_mix(file: ModelFile) -> bool:
    parts = [file.let, file.flows, *(stratum.let for stratum in file.strata.values())]
    return bool(nodes_in(parts, "mix"))


def main_host(file: ModelFile) -> set[str]:
    """All compartments, in a model without infection."""
    return observed_host(file) or set(file.compartments)


def _lets_behind(rates: list[Expression], lets: dict[str, Expression]) -> list[str]:
    """Each after those that it uses."""
    names = needed(rates, lets)
    return [name for name in in_order(lets) if name in names]


def with_mixing(file: ModelFile, split: Collection[str]) -> ModelFile:
    """In each infection, I becomes N * mix(I / N): the infectious as the group meets them.

    People meet people, so only the main host's own spread is mixed, unless it has none.
    """
    host = main_host(file)
    infections = [name for name, flow in file.flows.items() if flow.new_infection]
    infected = set(file.infected) & set(split)
    own = [name for name in infections if file.flows[name].target in host]
    mixed = _mixed(file, own, infected & host, host)
    return mixed if uses_mix(mixed) else _mixed(file, infections, infected, host)


def _mixed(file: ModelFile, flows: list[str], infected: set[str], host: set[str]) -> ModelFile:
    rates = [file.flows[name].rate for name in flows]
    lets_used = _lets_behind(rates, file.let)
    sums = {name: {name} for name in file.compartments}

    def summed(node: Expression) -> set[str]:
        """The compartments that it adds up; none if it does anything else."""
        if node.operation == "name":
            return sums.get(node.leaf, set())
        parts = [summed(each) for each in node.operands] if node.operation in ("+", "-") else []
        return set().union(*parts) if all(parts) else set()

    for name in lets_used:
        sums[name] = summed(file.let[name])
    healthy = host - set(file.infected)
    divisions = nodes_in([*rates, *(file.let[name] for name in lets_used)], "/")
    below = (part for division in divisions for part in division.operands[1].nodes())
    sizes = (part for part in below if len(summed(part)) > 1 and summed(part) & healthy)
    size = next(sizes, named(SIZE))
    replaced = {name: size * Expression("mix", (named(name) / size,)) for name in infected}

    def mixed(node: Expression) -> Expression:
        if node.operation == "name":
            return replaced.get(node.leaf, node)
        if node.operation == "/":
            return Expression("/", (mixed(node.operands[0]), node.operands[1]))
        # N - I counts the susceptible, who are the group's own.
        complement = node.operation == "-" and not node.operands[0].names & replaced.keys()
        if summed(node) & healthy or (complement and summed(node.operands[1])):
            return node
        return Expression(node.operation, tuple(map(mixed, node.operands)), node.leaf)

    lets = dict(file.let)
    for name in lets_used:
        if (changed := mixed(file.let[name])) != file.let[name]:
            copy = unused(f"{name}_mixed", {*lets, *file.parameters, *file.compartments})
            lets[copy], replaced[name] = changed, named(copy)
    changed_flows = {
        name: file.flows[name].model_copy(update={"rate": mixed(file.flows[name].rate)})
        for name in flows
    }
    result = file.model_copy(update={"flows": file.flows | changed_flows, "let": {}})
    unchanged = [named(name) for name in lets if name not in replaced]
    kept = needed([result, *unchanged], lets)
    return result.model_copy(update={"let": {n: e for n, e in lets.items() if n in kept}})


def unused(name: str, taken: Collection[str]) -> str:
    tries = (f"{name}{count or ''}" for count in range(len(taken) + 1))
    return next(each for each in tries if each not in taken)


def transmission_rates(file: ModelFile) -> list[str]:
    """Parameters such that each mix() is multiplied by just one of them; or none."""
    factors: dict[str, list[str]] = {
        name: [name] for name, each in file.parameters.items() if each.unit != "share"
    }
    mixes: dict[str, list[list[str]]] = {}

    def factors_of(node: Expression) -> list[str]:
        if node.operation == "name":
            return factors.get(node.leaf, [])
        above = {"*": node.operands, "/": node.operands[:1], "negate": node.operands}
        return [name for each in above.get(node.operation, ()) for name in factors_of(each)]

    def mixes_in(node: Expression) -> list[list[str]]:
        """For each mix(), the parameters that multiply it."""
        if node.operation == "name":
            return mixes.get(node.leaf, [])
        if node.operation == "mix":
            return [factors_of(node.operands[0])]
        if node.operation == "*":
            orders = (node.operands, node.operands[::-1])
            return [found + factors_of(b) for a, b in orders for found in mixes_in(a)]
        return [found for operand in node.operands for found in mixes_in(operand)]

    rates = [flow.rate for flow in file.flows.values() if flow.new_infection]
    for name in _lets_behind(rates, file.let):
        factors[name], mixes[name] = factors_of(file.let[name]), mixes_in(file.let[name])
    terms = [found for rate in rates for found in mixes_in(rate)]

    def preference(name: str) -> tuple[bool, bool, int, bool]:
        quantity, shared_by = file.parameters[name], sum(name in term for term in terms)
        return bool(quantity.prior), name in file.estimate, shared_by, bool(quantity.range)

    chosen: list[str] = []
    for term in terms:
        if term and not set(term) & set(chosen):
            chosen.append(max(term, key=preference))
    return chosen if all(sum(name in chosen for name in term) == 1 for term in terms) else []


def per_contact(file: ModelFile, names: Collection[str], contacts: float) -> ModelFile:
    """These parameters, with their bounds and priors, divided by the number of contacts."""

    def divided(ends: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(end / contacts for end in ends)

    def quantity(old: Quantity) -> Quantity:
        update = {
            "value": old.value / number(contacts),
            "range": old.range and divided(old.range),
            "prior": old.prior and tuple(end / number(contacts) for end in old.prior),
            "unit": "per contact",
        }
        return old.model_copy(update=update)

    def spread(old: Range) -> Range:
        return old.model_copy(update={k: divided(v) for k, v in old if isinstance(v, tuple)})

    keys = ("parameters", "compartments", "plausible")
    restored = {name: named(name) * number(contacts) for name in names}
    update = {key: substituted(getattr(file, key), restored) for key in keys}
    update["parameters"] |= {name: quantity(update["parameters"][name]) for name in names}
    for key, change in (("estimate", divided), ("uncertain", divided), ("sensitivity", spread)):
        given = getattr(file, key)
        update[key] = given | {name: change(given[name]) for name in names if given.get(name)}
    return file.model_copy(update=update)


def with_lower_bounds(file: ModelFile, names: Collection[str], contacts: float) -> ModelFile:
    """Ranges that also hold these parameters divided by the number of contacts."""
    parameters = dict(file.parameters)
    for name in names:
        if bounds := parameters[name].range:
            ends = [*bounds, *(end / contacts for end in bounds)]
            parameters[name] = parameters[name].model_copy(update={"range": (min(ends), max(ends))})
    return file.model_copy(update={"parameters": parameters})
