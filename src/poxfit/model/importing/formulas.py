"""One side of a printed equation, in which a product needs no sign. It is parsed, never run."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, reduce
from itertools import islice

from poxfit.model.export.typeset import GREEK
from poxfit.model.importing.notation import spelt
from poxfit.model.importing.system import REWRITTEN
from poxfit.model.spec.formulas.expressions import NAME, NUMBER, Expression, named, number, parse
from poxfit.model.spec.formulas.rewriting import substituted

LONGEST_WORD = 60
_TOKEN = re.compile(rf"{NUMBER}|{NAME}|\S")

_FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "min", "max", "step", "pow", *REWRITTEN)
_UNSUPPORTED = {
    "a sum over an index": r"∑|\\sum|\bsum\s*[_(]|Σ_",
    "an integral": r"∫|\\int",
    "noise": r"\bd[WB](_\w+|\d)?\s*\(t\)",
    "a condition": r"[<>?]|\b(if|ifelse|else|for|otherwise)\b",
}


@dataclass
class Vocabulary:
    """The names that the text defines. They tell `SI` from `S * I`."""

    names: Collection[str]
    timed: Collection[str]  # written as functions of time, or compartments
    arguments: Mapping[str, tuple[str, ...]]  # as in `f(S, I) = ...`
    index: str = "t"  # what counts the steps of a discrete model
    products: dict[str, str] = field(default_factory=dict)  # words that were read as products

    def meanings(self, word: str) -> list[list[str]]:
        """Up to two ways to read a word as defined names."""
        known = {*self.names, "t"}
        if spelt(word) in known or word in _FUNCTIONS:
            return [[spelt(word)]]
        if word in GREEK or len(word) > LONGEST_WORD:
            return []
        by_letters: dict[str, list[str]] = {}  # β1, β₁ and beta_1 are one name
        for name in sorted(known):
            by_letters.setdefault(name.replace("_", ""), []).append(name)
            if self.index != "t" and name in self.timed:
                by_letters.setdefault(name.replace("_", "") + self.index, []).append(name)

        @cache
        def readings(rest: str) -> list[list[str]]:
            return list(islice(each_reading(rest), 2)) if rest else [[]]

        def each_reading(rest: str) -> Iterator[list[str]]:
            for end in range(len(rest), 0, -1):
                first, after = spelt(rest[:end]), rest[end:]
                if first.endswith("_") or after.startswith("_"):
                    continue
                names = [first] if first in known else by_letters.get(first.replace("_", ""), [])
                if rest[:end] == "π" or (not after and first in (*_FUNCTIONS, "e", "pi")):
                    names = [first]
                yield from ([name, *others] for name in names for others in readings(after))

        return readings(word)


def read_formula(text: str, vocabulary: Vocabulary) -> Expression:
    """`X(0)` becomes a name of its own. Raises ValueError with a sentence for the user."""
    for what, pattern in _UNSUPPORTED.items():
        if re.search(pattern, text):
            cure = "For a change at a time, write a + (b - a) * step(30)."
            raise ValueError(
                f"{what} cannot be imported. "
                + (cure if what == "a condition" else "Write ordinary equations, term by term.")
            )
    parser = _Parser(vocabulary, text)
    expression = parser.sum()
    if parser.tokens:
        raise parser.unexpected()
    return expression


class _Parser:
    """Recursive descent. A product without a sign binds as `*` does, and never follows `/`."""

    def __init__(self, vocabulary: Vocabulary, text: str):
        self.vocabulary = vocabulary
        text = re.sub(r"\b(?:np|numpy|math)\.|\.(?=[*/^])", "", text).replace("**", "^")
        words = _TOKEN.findall(text.replace("[", "(").replace("]", ")"))
        self.tokens = [token for word in words for token in self._parts(word)][::-1]

    def _parts(self, word: str) -> list[str]:
        """The names in a word, with "" between those that nothing set apart."""
        if re.fullmatch(r"[\d.]+E[-+]\d+", word) and "E" in self.vocabulary.timed:
            self.vocabulary.products[word] = f"{float(word):g}"
        if not re.fullmatch(NAME, word):
            return [word]
        meanings = self.vocabulary.meanings(word)
        if len(meanings) > 1:
            one, other = (" * ".join(names) for names in meanings)
            raise ValueError(f"`{word}` could be {one} or {other}. Write the one that is meant.")
        if not meanings:
            return [spelt(word)]
        if len(meanings[0]) > 1:
            self.vocabulary.products[word] = " * ".join(meanings[0])
        return [token for name in meanings[0] for token in ("", name)][1:]

    @property
    def next(self) -> str | None:
        return self.tokens[-1] if self.tokens else None

    def take(self, *wanted: str) -> bool:
        """Whether these tokens come next. If so, they are passed."""
        if found := self.tokens[-len(wanted) :] == list(wanted[::-1]):
            del self.tokens[-len(wanted) :]
        return found

    def unexpected(self) -> ValueError:
        what = f"`{self.next}` is out of place" if self.tokens else "it ends too soon"
        return ValueError(f"{what}. Use numbers, names, brackets and + - * / ^.")

    def sum(self) -> Expression:
        total = self.product()
        while self.next in ("+", "-"):
            total = Expression(self.tokens.pop(), (total, self.product()))
        return total

    def product(self) -> Expression:
        result, sign = self.signed(), "*"
        while True:
            if self.next in ("*", "/"):
                sign = self.tokens.pop()
                result = Expression(sign, (result, self.signed()))
            elif self.take("") or re.match(r"[\w(.]", self.next or ""):
                if sign == "/":
                    raise ValueError(
                        f"it is unclear whether `{self.next}` is above or below the `/`. "
                        "Write a / b * c, or a / (b * c)."
                    )
                if re.fullmatch(NUMBER, self.next or ""):
                    raise ValueError(f"a sign is missing before `{self.next}`. Add *, ^ or +.")
                result = Expression("*", (result, self.power()))
            else:
                return result

    def signed(self) -> Expression:
        if self.take("-"):
            return Expression("negate", (self.signed(),))
        return self.signed() if self.take("+") else self.power()

    def power(self) -> Expression:
        is_euler = "e" not in self.vocabulary.names and self.tokens[-2:] == ["^", "e"]
        base = self.atom()
        if not self.take("^"):
            return base
        is_bare = self.next != "("
        exponent = self.signed()
        if is_bare and (self.next == "" or (is_euler and re.match(r"\w", self.next or ""))):
            raise ValueError("it is unclear where the power ends. Put it in brackets: e^(-k * t).")
        return Expression("exp", (exponent,)) if is_euler else Expression("**", (base, exponent))

    def atom(self) -> Expression:
        if self.take("("):
            inside = self.sum()
            if not self.take(")"):
                raise self.unexpected() if self.tokens else ValueError("a bracket is left open.")
            return inside
        if re.fullmatch(NUMBER, self.next or ""):
            return parse(float(self.tokens.pop()))
        if not re.fullmatch(NAME, self.next or ""):
            raise self.unexpected()
        name, vocabulary = self.tokens.pop(), self.vocabulary
        if name in _FUNCTIONS and name not in vocabulary.names:
            return self.call(name)
        if self.take("(", "0", ")"):
            return named(f"{name}(0)")
        own = " , ".join(vocabulary.arguments.get(name) or [vocabulary.index]).split()
        if not (self.take("(", *own, ")") or self.take("(", "t", ")")):
            if name in vocabulary.timed and self.tokens[-2:] == [vocabulary.index, "("]:
                raise ValueError(
                    f"{name} is taken at another time, and a delay cannot be imported. "
                    "Put a compartment in its place."
                )
            if self.next == "(" and own != [vocabulary.index]:
                raise ValueError(f"write {name}({''.join(own)}), as where it is defined.")
        if self.next == "'":
            raise ValueError(f"the derivative {name}' may stand only on the left. Write it out.")
        return named("t" if name == vocabulary.index else name)

    def call(self, name: str) -> Expression:
        if not self.take("("):
            raise ValueError(f"`{name}` needs brackets, like {name}(x).")
        values = [self.sum()]
        while self.take(","):
            values.append(self.sum())
        if not self.take(")"):
            raise self.unexpected()
        if name in ("min", "max"):
            return reduce(lambda a, b: Expression(name, (a, b)), values)
        if len(values) != (count := 2 if name == "pow" else 1):
            raise ValueError(f"`{name}` takes {count} in brackets, but has {len(values)}.")
        if name in REWRITTEN:
            return substituted(REWRITTEN[name], {"x": values[0]})
        if name in ("sin", "cos") and "pi" not in self.vocabulary.names:
            # Only here is π the number: elsewhere papers use it for births.
            values = [substituted(values[0], {"pi": number(math.pi)})]
        if name == "step":
            values = [named("t"), *values]
        return Expression("**" if name == "pow" else name, tuple(values))
