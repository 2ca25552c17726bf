"""Which tests go with a system, and the further estimates that they rest on."""

from __future__ import annotations

from collections.abc import Sequence

from simeq_cli.errors import SimeqError
from simeq_cli.estimators.fitting import FittedSystem, SampledModel
from simeq_cli.inference import hypotheses, system_tests
from simeq_cli.inference.battery import Battery
from simeq_cli.inference.formulas import Formula
from simeq_cli.inference.statistic import NotApplicable, Statistic
from simeq_cli.messages import Message
from simeq_cli.model.specification import Restriction
from simeq_cli.options import SIGMA_METHODS, Options


class SystemBattery(Battery):
    """The tests of a fitted system. `unrestricted` is its estimate without the script's restrictions."""

    def __init__(self, sampled: SampledModel, fitted: FittedSystem) -> None:
        super().__init__(fitted.problem)
        self._sampled, self._fitted, self._problem = sampled, fitted, fitted.problem
        self._method = self._problem.options.method or ""
        self._fits: dict[str, FittedSystem] = {}
        self.unrestricted: FittedSystem | None = None

    def run_main(self) -> None:
        """The tests that a plain estimate shows. It gives no reason for those that it lacks."""
        self._run_those_of_the_method()
        self.reasons.clear()

    def run_every(self) -> None:
        """Each test takes the estimator that its distribution rests on, whichever is printed."""
        self._run_those_of_the_method()
        if self._problem.has_endogenous_regressors:
            self.run(
                "breusch_pagan_iv", lambda: self._uncorrelated(system_tests.one_block_each(self._problem))
            )
        if self._method not in ("sur", "3sls"):
            self.run("hansen_sargan", lambda: system_tests.moment_criterion(self._fit_by("3sls")))
        if self._problem.robustness is not None and "hansen_j" not in (*self.found, *self.reasons):
            self.run("hansen_j", lambda: system_tests.moment_criterion(self._fit_by("gmm")))
        if self._method != "fiml":
            self.run("lr_overid", self._lr_overid)
        self.run("hausman", self._hausman)
        if self._problem.options.blocks:
            if self._method not in SIGMA_METHODS:
                self._run_those_of_the_blocks()
            self.run("hausman_blocks", self._hausman_of_blocks)

    def run_hypotheses(self, stated: Sequence[Restriction | Formula]) -> None:
        """A hypothesis that cannot be tested is the user's error, not a test that does not apply."""
        linear = [hypothesis for hypothesis in stated if isinstance(hypothesis, Restriction)]
        independent = self._problem.model.constraints.testable(linear, self._problem.warnings)
        testable: list[Restriction | Formula] = [*independent]
        testable += [hypothesis for hypothesis in stated if isinstance(hypothesis, Formula)]
        try:
            self._run_wald("wald", self._fitted, testable)
        except NotApplicable as error:
            reason = error.diagnostics[0].cause
            raise SimeqError(
                Message("untestable-hypotheses", "the hypotheses cannot be tested: {reason}", reason=reason)
            ) from None

    def run_restrictions(self, imposed: Sequence[Restriction]) -> None:
        """Test the script's restrictions against the unrestricted estimate, if there is one."""
        free = self.unrestricted = self.attempt("restrictions", lambda: self._fit_without(imposed))
        if free is None:
            return
        self.attempt("restrictions", lambda: self._run_wald("restrictions", free, imposed))
        higher, lower = free.fit.log_likelihood, self._fitted.fit.log_likelihood
        if higher is not None and lower is not None:
            self.run("restrictions_lr", lambda: system_tests.likelihood_ratio(higher - lower, len(imposed)))

    def _run_wald(self, key: str, fitted: FittedSystem, stated: Sequence[Restriction | Formula]) -> None:
        deviations, gradients = hypotheses.linearised(fitted, stated)
        test = hypotheses.wald(fitted, deviations, gradients)
        self.found[key] = test._replace(details={"hypotheses": [hypothesis.text for hypothesis in stated]})
        self.run(f"{key}_f", lambda: hypotheses.as_f(fitted.problem, test, gradients))

    def _run_those_of_the_method(self) -> None:
        fitted, options = self._fitted, self._problem.options
        is_iterated_sur = self._method == "sur" and options.iterate
        self.run("breusch_pagan", lambda: system_tests.breusch_pagan(fitted))
        if is_iterated_sur and options.sigma != "diagonal" and not options.blocks:
            self.run("lr_diagonal", lambda: self._lr_zero_covariances(sigma="diagonal"))
        if self._method in ("sur", "3sls", "gmm") and not options.one_step:
            key = "hansen_j" if self._method == "gmm" else "hansen_sargan"
            self.run(key, lambda: system_tests.moment_criterion(fitted))
        if self._method == "fiml":
            self.run("lr_overid", lambda: system_tests.lr_overid(fitted))
        if options.blocks and self._method in SIGMA_METHODS:
            self._run_those_of_the_blocks()

    def _run_those_of_the_blocks(self) -> None:
        options = self._problem.options
        self.run("breusch_pagan_blocks", lambda: self._uncorrelated(self._problem.blocks))
        if self._method == "fiml" or (self._method == "sur" and options.iterate):
            self.run("lr_blocks", lambda: self._lr_zero_covariances(blocks=options.blocks))

    def _uncorrelated(self, blocks: Sequence[Sequence[int]]) -> Statistic:
        is_iv = self._problem.has_endogenous_regressors
        return system_tests.uncorrelated_blocks(self._fit_by("2sls" if is_iv else "ols"), blocks, is_iv)

    def _lr_zero_covariances(self, sigma: str = "full", blocks: Sequence[str] = ()) -> Statistic:
        """Both estimates take the divisor T, with which alone iterated SUR is maximum likelihood."""
        system_tests.need_several(self._problem)
        own, options = self._problem.options, self._plain_options()._replace(iterate=True)
        fits = []
        for wanted in (options, options._replace(sigma=sigma, blocks=blocks)):
            is_printed = (wanted.sigma, wanted.blocks, False) == (own.sigma, own.blocks, own.df_corr)
            fits.append(self._fitted if is_printed else self._fit(wanted, self._method))
        system_tests.need_one_sample(self._problem)
        return system_tests.lr_zero_covariances(*fits)

    def _lr_overid(self) -> Statistic:
        if len(self._problem.designs) < len(self._problem.model.equations):
            raise NotApplicable(Message("test-part-of-system", "it needs FIML estimates of the whole system"))
        if self._problem.eligibility.identification.flaw:
            raise NotApplicable(Message("test-incomplete-system", "it needs a complete system"))
        return system_tests.lr_overid(self._fit_by("fiml"))

    def _hausman(self) -> Statistic:
        if self._problem.options.sigma == "diagonal" and self._method in SIGMA_METHODS:
            raise NotApplicable(
                Message("test-diagonal-sigma", "it measures what 3SLS gains from correlated errors")
            )
        return system_tests.hausman(self._fit_by("2sls"), self._fit_by("3sls"))

    def _hausman_of_blocks(self) -> dict[str, Statistic]:
        """2SLS against 3SLS in each block of several equations, which shows where a fault lies."""
        found = {}
        for block in self._problem.blocks:
            designs = [self._problem.designs[position] for position in block]
            if len(designs) > 1:
                options = self._plain_options()._replace(equations=[design.number + 1 for design in designs])
                name = ",".join(design.equation.name for design in designs)
                found[name] = system_tests.hausman(self._fit(options, "2sls"), self._fit(options, "3sls"))
        if not found:
            raise NotApplicable(Message("test-small-blocks", "it needs a block of at least two equations"))
        return found

    def _fit_without(self, imposed: Sequence[Restriction]) -> FittedSystem:
        problem, model = self._problem, self._sampled.model.unrestricted()
        if self._method not in ("ols", "sur"):
            before = problem.eligibility.identification.equations
            after = self._sampled.identify(model, problem.options.sigma == "diagonal").equations
            touched = set().union(*map(model.constraints.equations_in, imposed))
            for number in sorted(touched):
                if after[number].status == "under" and before[number].status != "under":
                    raise NotApplicable(
                        Message(
                            "test-identifying-restrictions",
                            "without them equation {name} is not identified",
                            name=after[number].name,
                        )
                    )
        options = problem.options._replace(equations=self._plain_options().equations)
        return self._sampled._replace(model=model).fit(options)

    def _fit_by(self, method: str) -> FittedSystem:
        """The same equations by another method, with the divisor T."""
        system_tests.need_several(self._problem)
        if method not in self._fits:
            options, own = self._plain_options(), self._problem.options
            if method == "gmm":
                lags = None if self._problem.robustness is None else self._problem.robustness.lags
                options = options._replace(cov=own.cov, lags=lags, kernel=own.kernel, cluster=own.cluster)
            if method == "fiml" and self._method in SIGMA_METHODS:
                options = options._replace(sigma=own.sigma, blocks=own.blocks)
            self._fits[method] = self._fit(options, method)
        return self._fits[method]

    def _plain_options(self) -> Options:
        """The weights and the fixed effects are in the sample, so they need no option here."""
        return Options(equations=[design.number + 1 for design in self._problem.designs], df_corr=False)

    def _fit(self, options: Options, method: str) -> FittedSystem:
        system_tests.need_one_sample(self._problem)
        # With AR errors, the problem's model is only the last of their linear expansions.
        has_ar_errors = any(equation.ar_order for equation in self._sampled.model.equations)
        model = self._sampled.model if has_ar_errors else self._problem.model
        sampled = self._sampled._replace(model=model, sample=self._problem.sample)
        return sampled.fit(options.for_method(method))
