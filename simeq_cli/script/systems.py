"""A system's statements to its specification."""

from __future__ import annotations

from fractions import Fraction

from simeq_cli import limits
from simeq_cli.errors import Faults, SimeqError, Span
from simeq_cli.expressions.series import ONE, Applied, Constant, Named, Series
from simeq_cli.model.specification import CONST, Equation, Identity, Specification, Term, Weights
from simeq_cli.script.expressions import compile_series, is_function
from simeq_cli.script.restrictions import resolve_restriction
from simeq_cli.script.scope import Reference, Scope
from simeq_cli.script.terms import NotLinear, check_length, combined, linear, references
from simeq_cli.syntax import tree


class SystemText:
    """A system as it is being read. Its names are looked up only when it is estimated, as in gretl."""

    def __init__(self, name: str | None, span: Span, scope: Scope) -> None:
        self.name = name
        self.span = span
        self.scope = scope
        self.method: str | None = None
        self.options: dict[str, tree.Word] = {}
        self.statements: list[tree.Equation | tree.Identity | tree.Roles] = []
        self.restrictions: list[tree.Restriction] = []
        self.lists: dict[str, tuple[Reference, ...]] = {}  # as they stood when the system was written
        self.damaged = False  # a line of it could not be read


def specify(text: SystemText, scope: Scope) -> Specification:
    """`scope` gains the variables that identities define."""
    scope.lists.update(text.lists)
    builder, faults = _Builder(scope), Faults()
    written = [statement for statement in text.statements if isinstance(statement, tree.Equation)]
    identities = [statement for statement in text.statements if isinstance(statement, tree.Identity)]
    if not written:
        raise SimeqError("this system has no equation", text.span, "add one, such as: equation y const x")
    if len(written) + len(identities) > limits.EQUATIONS:
        raise SimeqError(f"this system has more than {limits.EQUATIONS} relations, the limit", text.span)
    builder.define_missing(identities)
    equations: list[Equation] = []
    resolved: list[Identity] = []
    roles: dict[str, dict[str, Span]] = {}
    for statement in text.statements:
        with faults.gather():
            if isinstance(statement, tree.Equation):
                equations.append(builder.equation(statement))
            elif isinstance(statement, tree.Identity):
                resolved.append(builder.identity(statement))
            else:
                roles.setdefault(statement.keyword, {}).update(builder.variables(statement.terms))
        if sum(len(equation.terms) for equation in equations) > limits.COEFFICIENTS:
            raise SimeqError(
                f"this system has more than {limits.COEFFICIENTS} coefficients, the limit", text.span
            )
    restrictions = []
    if len(equations) == len(written) and not text.damaged:
        with faults.gather():
            equations = _named_apart(equations, written)
        for restriction in text.restrictions:
            with faults.gather():
                restrictions.append(resolve_restriction(restriction, equations, scope))
    faults.raise_any()
    endog, instr = roles.get("endog"), roles.get("instr")
    return Specification(
        text.name, tuple(equations), tuple(resolved), endog, instr, tuple(restrictions), builder.series
    )


def _named_apart(equations: list[Equation], written: list[tree.Equation]) -> list[Equation]:
    """Equations that share a left-hand variable and have no label become Q.1, Q.2."""
    names = [equation.name for equation in equations]
    labels = [statement.label for statement in written]
    for number, statement in enumerate(written):
        if statement.label is not None and statement.label in labels[:number]:
            raise SimeqError(f"two equations have the label {statement.label}", statement.span)
    return [
        equation
        if label or names.count(equation.name) == 1
        else equation._replace(name=f"{equation.name}.{n}")
        for n, (equation, label) in enumerate(zip(equations, labels, strict=True), 1)
    ]


class _Builder:
    """Gives each series of a system one name."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.series: dict[str, Series] = {CONST: ONE}
        self._names: dict[Series, str] = {ONE: CONST}

    def equation(self, statement: tree.Equation) -> Equation:
        terms = self._terms(statement.terms)
        dependent = terms.pop(0) if terms else None
        if dependent is None or dependent.weights != {dependent.name: 1} or dependent.name == CONST:
            hint = "an equation starts with its dependent variable: equation y const x"
            raise SimeqError("this cannot be a dependent variable", statement.terms[0].span, hint)
        if not terms:
            raise SimeqError("this equation has no regressor", statement.span, "add at least const")
        seen = set()
        for term in terms:
            if term.weights.keys() == {dependent.name}:
                hint = f"its value one period earlier is {dependent.name}(-1)"
                raise SimeqError(f"{dependent.name} is on both sides of its equation", term.span, hint)
            if term.name in seen:
                raise SimeqError(f"{term.name} is in this equation twice", term.span)
            seen.add(term.name)
        terms.sort(key=lambda term: term.name != CONST)  # as in gretl, where b[i,1] is always the constant
        instruments = None if statement.instruments is None else self.variables(statement.instruments)
        name = statement.label or dependent.name
        return Equation(name, dependent.name, tuple(terms), instruments, statement.span)

    def identity(self, statement: tree.Identity) -> Identity:
        (variable,) = self._leaf(statement.variable)
        try:
            weights = linear(statement.value, self.scope, self._leaf, CONST)
        except NotLinear as error:
            hint = "an identity is a sum of variables with fixed weights, such as X = C + 0.5*I - T"
            raise SimeqError("this identity is not linear", error.diagnostics[0].span, hint) from None
        if variable == CONST:
            raise SimeqError("const is the constant, and cannot be defined", statement.variable.span)
        if variable in weights:
            hint = f"its value one period earlier is {variable}(-1)"
            raise SimeqError(f"{variable} is on both sides of its identity", statement.span, hint)
        return Identity(variable, weights, statement.span)

    def variables(self, terms: tree.Terms) -> dict[str, Span]:
        """A list of variables, in which an expression is a variable of its own."""
        found: dict[str, Span] = {}
        for term in terms:
            members = references(term, self.scope)
            names = [self._derived(term)] if members is None else map(self._variable, members)
            found.update(dict.fromkeys(names, term.span))
            check_length(len(found), term)
        return found

    def define_missing(self, identities: list[tree.Identity]) -> None:
        """Let each identity define its left-hand variable where the data lack it, in an order that works."""
        scope = self.scope
        if scope.source is None:
            return
        pending = {i.variable.text: i for i in reversed(identities) if scope.find(i.variable, True) is None}
        needs = {name: _names_in(identity.value) for name, identity in pending.items()}
        while ready := [name for name in pending if not needs[name] & pending.keys()]:
            for name in ready:
                parts = []
                with Faults().gather():  # reported when the identity itself is resolved
                    weights = self.identity_weights(pending.pop(name))
                    parts = [Applied("*", Constant(float(w)), self.series[v]) for v, w in weights.items()]
                scope.add(name, Named(name, Applied("+", Constant(0.0), *parts), ONE, ONE))
        for name, identity in pending.items():
            message = f"{name} is not in the data, and its identity cannot define it: it leads back to itself"
            hint = f"add a column for {name}, or for another variable of the identities"
            scope.notes.data_faults.append(
                scope.unknown(identity.variable)._replace(message=message, hint=hint)
            )
            scope.add(name, Named(name, ONE, ONE, ONE))

    def identity_weights(self, statement: tree.Identity) -> Weights:
        return linear(statement.value, self.scope, self._leaf, CONST)

    def _terms(self, terms: tree.Terms) -> list[Term]:
        found = []
        for term in terms:
            members = references(term, self.scope)
            if members is None:
                found.append(self._expression_term(term))
            else:
                found += [Term(name, {name: Fraction(1)}, term.span) for name in map(self._variable, members)]
            check_length(len(found), term)
        return found

    def _expression_term(self, term: tree.Expression) -> Term:
        try:
            weights = linear(term, self.scope, self._leaf, CONST)
        except NotLinear:
            weights = {self._derived(term): Fraction(1)}
        if weights.keys() <= {CONST}:
            hint = "a lag has no space before its bracket: P(-1)"
            raise SimeqError("this term holds no variable", term.span, hint)
        name = next(iter(weights)) if list(weights.values()) == [1] else _text(term)
        return Term(name, weights, term.span)

    def _leaf(self, node: tree.Expression) -> dict[str, Fraction]:
        if isinstance(node, tree.Call) and is_function(node, self.scope):
            inner = node.arguments[0]
            if node.callee.text == "diff" and not isinstance(inner, tree.Literal):
                members = references(inner, self.scope) or []
                if len(members) == 1:
                    before = self._variable(members[0]._replace(lag=members[0].lag + 1))
                    return combined([{self._variable(members[0]): Fraction(1)}, {before: Fraction(-1)}], 1)
        elif not isinstance(node, tree.Literal) and node.span.text not in self.scope.scalars:
            members = references(node, self.scope) or []
            if len(members) != 1:
                raise SimeqError("a list cannot stand in an expression", node.span)
            return {self._variable(members[0]): Fraction(1)}
        raise NotLinear("this is not linear", node.span)

    def _variable(self, reference: Reference) -> str:
        series = self.scope.resolve(reference, in_model=True)
        return self._named(series, reference.name, f"{reference.word.text}({-reference.lag})")

    def _derived(self, term: tree.Expression) -> str:
        name = _text(term)
        same = next((known for known in self.series if known.replace(" ", "") == name.replace(" ", "")), None)
        if same is not None and self.series[same].name is None:
            return same
        return self._named(compile_series(term, self.scope), name, f"({name})")

    def _named(self, series: Series, name: str, fallback: str) -> str:
        if series not in self._names:
            self._names[series] = fallback if name in self.series else name
            self.series[self._names[series]] = series
        return self._names[series]


def _text(term: tree.Expression) -> str:
    inner = term.operands[0] if isinstance(term, tree.Operation) and term.operator == "()" else term
    return " ".join(inner.span.text.replace("`", "").split())


def _names_in(expression: tree.Expression) -> set[str]:
    """The names that an expression may need: `K_1` needs K."""
    if isinstance(expression, tree.Word):
        base, _, digits = expression.text.rpartition("_")
        return {expression.text, base} if digits.isdigit() else {expression.text}
    if isinstance(expression, tree.Literal):
        return set()
    if isinstance(expression, tree.Call):
        return _names_in(expression.callee).union(*map(_names_in, expression.arguments))
    return set().union(*map(_names_in, expression.operands))
