"""A model's equations for readers: as LaTeX, as MathML, and as plain text."""

import math
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce

from poxfit.model.model import Model
from poxfit.model.spec.formulas.expressions import ONE, Expression, named

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = {
    name: unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")
    for case, names in (("SMALL", _SMALL), ("CAPITAL", _CAPITAL))
    for name in names.split()
}
_GREEK_NAMES = {letter: name for name, letter in GREEK.items()}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # how tightly each binds


@dataclass(frozen=True)
class _Notation:
    word: Callable[[str], str]
    forms: Mapping[str, str]
    stacks: bool = True  # fractions and exponents need no brackets

    def write(self, form: str, *parts: str) -> str:
        return self.forms[form].format(*parts)

    def name(self, name: str) -> str:
        """`beta_h` has a subscript; `serial_interval` is a phrase."""
        stem, _, index = name.partition("_")
        if index and (len(stem) == 1 or stem in GREEK):
            return self.write("index", self.word(stem), self.word(index))
        return self.word(name)

    def number(self, value: float) -> tuple[str, int]:
        if value == math.pi:
            return self.word("pi"), _ATOM
        digits, _, exponent = f"{abs(value):.12g}".partition("e")
        text, binding = self.write("number", digits), _ATOM
        if exponent:
            power = self.write("**", self.write("number", "10"), self.number(int(exponent))[0])
            text = power if digits == "1" else self.write("cross", text, power)
            binding = _POWER if digits == "1" else _PRODUCT
        return (self.write("negate", text), _SUM) if value < 0 else (text, binding)

    def bound(self, expression: Expression, least: int = _SUM) -> str:
        text, binding = self._typeset(expression)
        return text if binding >= least else self.write("brackets", text)

    def _typeset(self, expression: Expression) -> tuple[str, int]:
        operation, parts = expression.operation, expression.operands
        match operation:
            case "name":
                return self.name(expression.leaf), _ATOM
            case "number":
                return self.number(expression.leaf)
            case "negate":
                return self.write(operation, self.bound(parts[0], _PRODUCT)), _SUM
            case "+" | "-":
                plain = operation == "+" and parts[1].operation == "+"
                right = self.bound(parts[1], _SUM if plain else _PRODUCT)
                return self.write(operation, self.bound(parts[0]), right), _SUM
            case "*":
                form = "cross" if _starts_with_number(parts[1]) else "*"
                return self.write(form, *(self.bound(part, _PRODUCT) for part in parts)), _PRODUCT
            case "/":
                top, bottom = (_SUM, _SUM) if self.stacks else (_PRODUCT, _POWER)
                halves = self.bound(parts[0], top), self.bound(parts[1], bottom)
                return self.write(operation, *halves), _PRODUCT
            case "**":
                exponent = self.bound(parts[1], _SUM if self.stacks else _ATOM)
                return self.write(operation, self.bound(parts[0], _ATOM), exponent), _POWER
            case "sqrt":
                return self.write(operation, self.bound(parts[0])), _POWER
            case "step":
                return self.write(operation, *(self.bound(part) for part in parts)), _ATOM
        inside = self.forms["comma"].join(self.bound(part) for part in parts)
        return self.write("call", operation, self.write("brackets", inside)), _POWER


def _starts_with_number(expression: Expression) -> bool:
    if expression.operation in ("*", "/", "**"):
        return _starts_with_number(expression.operands[0])
    return expression.operation == "number"


def _latex_word(word: str) -> str:
    word = _GREEK_NAMES.get(word, word)
    if word in GREEK:
        return f"\\{word}"
    escaped = word.replace("_", r"\_")
    return word if len(word) == 1 and word != "_" else rf"\mathrm{{{escaped}}}"


_LATEX = _Notation(
    _latex_word,
    {
        "number": "{}",
        "index": "{}_{{{}}}",
        "negate": "-{}",
        "+": "{} + {}",
        "-": "{} - {}",
        "*": r"{} \, {}",
        "cross": r"{} \times {}",
        "/": r"\frac{{{}}}{{{}}}",
        "**": "{{{}}}^{{{}}}",
        "sqrt": r"\sqrt{{{}}}",
        "step": r"\left[{} \geq {}\right]",
        "call": "\\{}{}",
        "comma": ", ",
        "brackets": r"\left({}\right)",
        "slope": r"\frac{{d {}}}{{dt}}",
        "fractional": r"{{}}^{{CF}}\!D^{{{}}} {}",
        "next": "{}(t + 1)",
        "row": "  {} &= {}",
    },
)
# Names hold only letters, digits and _, so none needs escaping.
_MATHML = _Notation(
    lambda word: f"<mi>{GREEK.get(word, word)}</mi>",
    {
        "number": "<mn>{}</mn>",
        "index": "<msub>{}{}</msub>",
        "negate": "<mrow><mo>−</mo>{}</mrow>",
        "+": "{}<mo>+</mo>{}",
        "-": "{}<mo>−</mo>{}",
        "*": '{}<mspace width="0.2em"></mspace>{}',
        "cross": "{}<mo>×</mo>{}",
        "/": "<mfrac><mrow>{}</mrow><mrow>{}</mrow></mfrac>",
        "**": "<msup><mrow>{}</mrow><mrow>{}</mrow></msup>",
        "sqrt": "<msqrt>{}</msqrt>",
        "step": "<mrow><mo>[</mo>{}<mo>≥</mo>{}<mo>]</mo></mrow>",
        "call": "<mi>{}</mi>{}",
        "comma": "<mo>,</mo>",
        "brackets": "<mrow><mo>(</mo>{}<mo>)</mo></mrow>",
        "slope": "<mfrac><mrow><mi>d</mi>{}</mrow><mrow><mi>d</mi><mi>t</mi></mrow></mfrac>",
        "fractional": "<msubsup><mi>D</mi><mi>CF</mi><mrow>{}</mrow></msubsup>{}",
        "next": "{}<mrow><mo>(</mo><mi>t</mi><mo>+</mo><mn>1</mn><mo>)</mo></mrow>",
        "row": '<math display="block">{}<mo>=</mo>{}</math>',
    },
)
_TEXT = _Notation(
    lambda word: GREEK.get(word, word),
    {
        "number": "{}",
        "index": "{}_{}",
        "negate": "−{}",
        "+": "{} + {}",
        "-": "{} − {}",
        "*": "{} {}",
        "cross": "{} × {}",
        "/": "{} / {}",
        "**": "{}^{}",
        "sqrt": "√({})",
        "step": "[{} ≥ {}]",
        "call": "{}{}",
        "comma": ", ",
        "brackets": "({})",
    },
    stacks=False,
)


def _rows(model: Model, notation: _Notation, order: float | None) -> Iterator[str]:
    equations = model.equations
    if order is None:
        order = model.values()["order"] if model.has_order else 1
    all_terms = equations.terms()
    for name, row in equations.state_index.items():
        symbol, terms = notation.name(name), all_terms[row]
        change = symbol if model.file.discrete else ""
        for sign, flow in terms:
            rate = notation.bound(equations.flows[flow].rate, _PRODUCT)
            if change:
                change = notation.write("+" if sign > 0 else "-", change, rate)
            else:
                change = rate if sign > 0 else notation.write("negate", rate)
        if order != 1:
            left = notation.write("fractional", notation.number(float(f"{order:.4g}"))[0], symbol)
        else:
            left = notation.write("next" if model.file.discrete else "slope", symbol)
        yield notation.write("row", left, change or notation.number(0)[0])
    for name, expression in equations.lets.items():
        yield notation.write("row", notation.name(name), notation.bound(expression))


def equations_latex(model: Model, order: float | None = None) -> str:
    """An amsmath `align*`. `order` is a fractional order other than the file's."""
    rows = " \\\\\n".join(_rows(model, _LATEX, order))
    return f"\\begin{{align*}}\n{rows}\n\\end{{align*}}\n"


def equations_mathml(model: Model, order: float | None = None) -> str:
    """A <math> block for each equation, which browsers show without a script. Safe as HTML."""
    return "\n".join(_rows(model, _MATHML, order))


def derived_mathml(model: Model) -> str:
    """The parameters that follow from others."""
    values = {name: model.quantities[name].value for name in model.equations.parameters}
    return _defined({name: value for name, value in values.items() if value.names})


def reports_mathml(model: Model, fitted: Collection[str]) -> str:
    """Each series as detection times its flows' rates, or times its compartments."""
    rows = {}
    for name, series in model.file.observe.items():
        if name not in model.stratification.parts and (name in fitted or not series.optional):
            terms = [
                *(model.equations.flows[it].rate for it in series.flow),
                *map(named, series.level),
            ]
            total = reduce(lambda one, other: Expression("+", (one, other)), terms)
            everyone = series.detection == ONE
            rows[name] = total if everyone else Expression("*", (series.detection, total))
    return _defined(rows)


def _defined(rows: Mapping[str, Expression]) -> str:
    return "\n".join(
        _MATHML.write("row", _MATHML.name(name), _MATHML.bound(value))
        for name, value in rows.items()
    )


def plain_text(expression: Expression) -> str:
    return _TEXT.bound(expression)
