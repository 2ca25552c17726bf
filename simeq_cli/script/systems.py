"""A system's statements to its specification."""

from __future__ import annotations

from fractions import Fraction

from simeq_cli import limits
from simeq_cli.errors import Diagnostic, Faults, SimeqError, Span
from simeq_cli.expressions.series import ONE, Constant, Lag, Named, Series, weighted_sum
from simeq_cli.expressions.shapes import Shapes
from simeq_cli.messages import Message, Text, _
from simeq_cli.model.roles import Roles
from simeq_cli.model.specification import CONST, Equation, ErrorLag, Identity, Specification, Term, Weights
from simeq_cli.script.expressions import compile_series
from simeq_cli.script.restrictions import resolve_restriction
from simeq_cli.script.scope import Reference, Scope
from simeq_cli.script.terms import NotLinear, check_length, linear, references
from simeq_cli.syntax import tree

_LONGEST_AR = 24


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
    _check_size(len(written) + len(identities), text.span)
    builder.define_missing(identities)
    equations: list[Equation] = []
    resolved: list[Identity] = []
    lists: dict[str, dict[str, Span]] = {}
    for statement in text.statements:
        with faults.gather():
            if isinstance(statement, tree.Equation):
                equations.append(builder.equation(statement))
            elif isinstance(statement, tree.Identity):
                resolved.append(builder.identity(statement))
            else:
                lists.setdefault(statement.keyword, {}).update(builder.variables(statement.terms))
        if sum(len(equation.terms) for equation in equations) > limits.COEFFICIENTS:
            message = Message(
                "limit",
                "this system has more than {limit} coefficients, the limit",
                limit=limits.COEFFICIENTS,
            )
            raise SimeqError(message, text.span)
    endog, instr = lists.get("endog"), lists.get("instr")
    specification = Specification(
        text.name, tuple(equations), tuple(resolved), endog, instr, (), builder.series, scope.dating
    )
    restrictions = []
    if len(equations) == len(written) and not text.damaged:
        with faults.gather():
            equations = _named(specification, written)
        for restriction in text.restrictions:
            with faults.gather():
                restrictions.append(resolve_restriction(restriction, equations, scope))
    faults.raise_any()
    return specification._replace(equations=tuple(equations), restrictions=tuple(restrictions))


def _check_size(relations: int, span: Span) -> None:
    if not relations:
        message = Message("no-equation", "this system has no equation")
        raise SimeqError(message, span, _("add one, such as: equation y const x"))
    if relations > limits.EQUATIONS:
        message = Message(
            "limit", "this system has more than {limit} relations, the limit", limit=limits.EQUATIONS
        )
        raise SimeqError(message, span)


def _named(specification: Specification, written: list[tree.Equation]) -> list[Equation]:
    """An equation with no label goes by the variable that it determines. Two for Q are Q.1 and Q.2."""
    equations, labels = specification.equations, [statement.label for statement in written]
    for number, statement in enumerate(written):
        if statement.label is not None and statement.label in labels[:number]:
            message = Message("repeated-label", "two equations have the label {label}", label=statement.label)
            raise SimeqError(message, statement.span)
    names = [equation.name for equation in equations]
    if not all(specification.series[equation.dependent].name for equation in equations):
        roles = Roles(specification)
        names = [label or roles.name(e.dependent) for e, label in zip(equations, labels, strict=True)]
    named = []
    for number, (equation, name, label) in enumerate(zip(equations, names, labels, strict=True), 1):
        named.append(equation._replace(name=name if label or names.count(name) == 1 else f"{name}.{number}"))
    return named


class _Builder:
    """Gives each series of a system one name."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.series: dict[str, Series] = {CONST: ONE}
        self._names: dict[Series, str] = {ONE: CONST}
        self._in_place: dict[
            str, str
        ] = {}  # the name of each term written in place, by its text without spaces
        self._defining: dict[Span, Series] = {}  # the right side of each identity that defines a series

    def equation(self, statement: tree.Equation) -> Equation:
        dependent, terms = self._sides(statement.terms)
        if not terms:
            message = Message("no-regressor", "this equation has no regressor")
            raise SimeqError(message, statement.span, _("add at least const"))
        seen = set()
        for term in terms:
            if term.weights.keys() == {dependent}:
                message = Message("both-sides", "{name} is on both sides of its equation", name=dependent)
                raise SimeqError(message, term.span, self._lag_hint(dependent))
            if term.name in seen:
                message = Message("repeated-term", "{name} is in this equation twice", name=term.name)
                raise SimeqError(message, term.span)
            seen.add(term.name)
        terms.sort(key=lambda term: term.name != CONST)  # as in gretl, where b[i,1] is always the constant
        instruments = None if statement.instruments is None else self.variables(statement.instruments)
        equation = Equation(
            statement.label or dependent, dependent, tuple(terms), instruments, statement.span
        )
        return (
            self._with_ar_errors(equation, statement.options["ar"]) if "ar" in statement.options else equation
        )

    def identity(self, statement: tree.Identity) -> Identity:
        (variable,) = self._part(statement.left)
        if variable == CONST:
            message = Message("constant-defined", "const is the constant, and cannot be defined")
            raise SimeqError(message, statement.left.span)
        if isinstance(self.series[variable], Constant):
            message = Message("identity-left-side", "the left side of this identity holds no variable")
            raise SimeqError(
                message, statement.left.span, _("put a variable there, as in: identity X = C + I")
            )
        weights = self._weights(statement.value)
        if variable in weights:
            message = Message("both-sides", "{name} is on both sides of its identity", name=variable)
            raise SimeqError(message, statement.span, self._lag_hint(variable))
        expression = self._defining.get(statement.span) or self._sum(weights)
        return Identity(variable, weights, expression, statement.span)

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
        pending = {}
        for identity in reversed(identities):
            if isinstance(identity.left, tree.Word) and scope.find(identity.left, True) is None:
                pending[identity.left.text] = identity
        needs = {name: _names_in(identity.value) for name, identity in pending.items()}
        while ready := [name for name in pending if not needs[name] & pending.keys()]:
            for name in ready:
                identity = pending.pop(name)
                with Faults().gather():  # reported when the identity itself is resolved
                    self._defining[identity.span] = self._sum(self._weights(identity.value))
                scope.add(name, Named(name, self._defining.get(identity.span, ONE), ONE, ONE))
        for name, identity in pending.items():
            message = Message(
                "circular-identity",
                "{name} is not in the data, and its identity cannot define it: it leads back to itself",
                name=name,
            )
            hint = _("add a column for {name}, or for another variable of the identities", name=name)
            scope.notes.data_faults.append(Diagnostic(message, identity.left.span, hint))
            scope.add(name, Named(name, ONE, ONE, ONE))

    def _with_ar_errors(self, equation: Equation, order: tree.Word) -> Equation:
        if order.text not in map(str, range(1, _LONGEST_AR + 1)):
            message = Message("bad-ar-order", "--ar takes an order from 1 to {limit}", limit=_LONGEST_AR)
            raise SimeqError(message, order.span, _("write it as: --ar=1"))
        error_lags, rhos = [], []
        for lag in range(1, int(order.text) + 1):
            terms = [self._lagged(term.weights, lag, order.span) for term in equation.terms]
            (dependent,) = self._lagged({equation.dependent: Fraction(1)}, lag, order.span)
            error_lags.append(ErrorLag(dependent, tuple(terms)))
            slopes = {name: Fraction(-1) for weights in terms for name in weights if name != CONST}
            rhos.append(Term(f"rho_{lag}", slopes | {dependent: Fraction(1)}, order.span))
        return equation._replace(terms=(*equation.terms, *rhos), error_lags=tuple(error_lags))

    def _lagged(self, weights: Weights, lag: int, span: Span) -> dict[str, Fraction]:
        """A sum of variables some periods earlier, in variables that the system has already where it can."""
        shapes, lagged = Shapes(), {}
        known = {shapes.of(series): name for name, series in reversed(self.series.items())}
        for name, weight in weights.items():
            series = self.scope.lagged(self.series[name], lag, span)
            spelt = f"{name}_{lag}"
            if isinstance(series, Lag) and series.inputs[0].name:
                spelt = Reference(tree.Word(series.inputs[0].name, span), series.lag).name
            lagged[known.get(shapes.of(series)) or self._named(series, spelt, f"{name}(-{lag})")] = weight
        return lagged

    def _lag_hint(self, name: str) -> Text | None:
        return _("its value one period earlier is {name}(-1)", name=name) if self.series[name].name else None

    def _weights(self, expression: tree.Expression) -> Weights:
        """The linear view of an identity's right side."""
        return linear(expression, self.scope, self._part, CONST, otherwise=self._part)

    def _sum(self, weights: Weights) -> Series:
        return weighted_sum((float(weight), self.series[name]) for name, weight in weights.items())

    def _sides(self, terms: tree.Terms) -> tuple[str, list[Term]]:
        """An equation's dependent variable, which may be the first member of a list, and its regressors."""
        if references(terms[0], self.scope) is None:
            (dependent,), regressors = self._part(terms[0]), self._terms(terms[1:])
        else:
            regressors = self._terms(terms)
            dependent = regressors.pop(0).name if regressors else CONST
        if isinstance(self.series[dependent], Constant):
            message = Message("no-dependent", "this cannot be a dependent variable")
            hint = _("an equation starts with its dependent variable: equation y const x")
            raise SimeqError(message, terms[0].span, hint)
        return dependent, regressors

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
            weights = linear(term, self.scope, self._linear_part, CONST)
        except NotLinear:
            weights = {self._derived(term): Fraction(1)}
        if weights.keys() <= {CONST}:
            message = Message("empty-term", "this term holds no variable")
            raise SimeqError(message, term.span, _("a lag has no space before its bracket: P(-1)"))
        name = next(iter(weights)) if list(weights.values()) == [1] else _text(term)
        return Term(name, weights, term.span)

    def _linear_part(self, node: tree.Expression) -> dict[str, Fraction]:
        """A part of a bracketed term. A scalar that is no plain number makes the whole term one variable."""
        if isinstance(node, tree.Literal) or node.span.text in self.scope.scalars:
            raise NotLinear(Message("not-linear-term", "this is not linear"), node.span)
        return self._part(node)

    def _part(self, node: tree.Expression) -> dict[str, Fraction]:
        """A name, a lag, or an expression that is a variable of its own."""
        while isinstance(node, tree.Operation) and node.operator == "()":
            node = node.operands[0]
        is_number = isinstance(node, tree.Literal) or node.span.text in self.scope.scalars
        members = None if is_number else references(node, self.scope)
        if members is None:
            return {self._derived(node): Fraction(1)}
        if len(members) != 1:
            raise SimeqError(Message("list-in-expression", "a list cannot stand in an expression"), node.span)
        return {self._variable(members[0]): Fraction(1)}

    def _variable(self, reference: Reference) -> str:
        series = self.scope.resolve(reference, in_model=True)
        return self._named(series, reference.name, f"{reference.word.text}({-reference.lag})")

    def _derived(self, term: tree.Expression) -> str:
        name = _text(term)
        spelling = name.replace(" ", "")
        if spelling not in self._in_place:
            self._in_place[spelling] = self._named(compile_series(term, self.scope), name, f"({name})")
        return self._in_place[spelling]

    def _named(self, series: Series, name: str, fallback: str) -> str:
        if series not in self._names:
            self._names[series] = fallback if name in self.series else name
            self.series[self._names[series]] = series
        return self._names[series]


def _text(term: tree.Expression) -> str:
    inner = term.operands[0] if isinstance(term, tree.Operation) and term.operator == "()" else term
    return " ".join(inner.span.text.replace("`", "").replace("\\\n", " ").split())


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
