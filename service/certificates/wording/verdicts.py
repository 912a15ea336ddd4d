"""What a certificate says of conformity: the requirement, the decision rule and the verdict."""

from service.certificates.rounding import in_words
from service.certificates.symbols import unit_symbol, with_unit
from service.certificates.view import View
from service.metrology.conformity import Outcome
from service.metrology.thermometry import tolerance_classes
from service.metrology.thermometry.tolerance_classes import ToleranceClass
from service.schemas.certifying.conformity import Conformity, DecisionRule, Limit

OUTCOMES: dict[Outcome, str] = {
    "no_verdict": "No verdict",
    "pass": "Pass",
    "conditional_pass": "Conditional pass",
    "conditional_fail": "Conditional fail",
    "fail": "Fail",
}
_CONSTRUCTIONS = {"wire": "wire-wound", "film": "film"}


def verdict(conformity: Conformity) -> str:
    """It counts the points that did not pass, and those that could not be judged."""
    outcomes = [decision.outcome for decision in conformity.decisions]
    total, unjudged = len(outcomes), outcomes.count("no_verdict")
    if unjudged == total:
        return f"No verdict: no point lies within the range of class {conformity.rule.tolerance_class}"
    if outcomes.count("pass") == total:
        return "Pass at the calibration point" if total == 1 else f"Pass at all {total} points"
    named: list[Outcome] = ["fail", "conditional_fail", "conditional_pass"]
    counts = [(OUTCOMES[each].lower(), outcomes.count(each)) for each in named if each in outcomes]
    found = ", ".join(f"{name} at {count}" for name, count in counts or [("pass", total - unjudged)])
    outside = f"; no verdict at {unjudged}, outside the range of the class" if unjudged else ""
    return f"{found.capitalize()} of {total} point{'s' * (total > 1)}{outside}"


def judged_against(rule: DecisionRule) -> str:
    """The requirement in a few words, to stand beside the verdict."""
    if rule.tolerance_class:
        return f"Class {rule.tolerance_class} of {tolerance_classes.standard_of(rule.tolerance_class)}"
    return f"The tolerance according to {rule.specification}" if rule.specification else "The tolerance"


def decision_rule(view: View, conformity: Conformity) -> str:
    """The requirement, and how it was applied."""
    rule, subject = conformity.rule, conformity.judged
    source = f", according to {rule.specification}" if rule.specification else ""
    sentences = [f"{_requirement(view, conformity)}{source}.", _rule(rule, subject)]
    decisions = [each for run in view.runs if run.conformity for each in run.conformity.decisions]
    if any(each.outcome == "no_verdict" for each in decisions):
        sentences.append("A point outside the range of the class gets no verdict.")
    if any(each.no_acceptance_interval for each in decisions):
        sentences.append(
            "Where the guard band is wider than the tolerance there is no acceptance interval, "
            f"and no {subject} could pass."
        )
    return " ".join([*sentences, "Decisions were made before rounding, and hold at the calibration points only."])


def _requirement(view: View, conformity: Conformity) -> str:
    rule, characteristic = conformity.rule, view.model.characteristic
    if rule.tolerance_class and characteristic:
        found = tolerance_classes.find(characteristic.sensor, rule.tolerance_class, rule.construction)
        is_platinum = characteristic.sensor == tolerance_classes.PLATINUM
        sensor = f" for a {_CONSTRUCTIONS[rule.construction or 'wire']} sensor" if is_platinum else ""
        return (
            f"Class {rule.tolerance_class} of {tolerance_classes.standard_of(rule.tolerance_class)}{sensor} holds from "
            f"{with_unit(found.low, '°C')} to {with_unit(found.high, '°C')}, "
            f"and the deviation is to be within {_class_limit(found)}"
        )
    unit = rule.unit or view.calibration.units.reference
    if rule.tolerance:
        limits = f"within ±{_limit(rule.tolerance, unit, view)}"
    else:
        sides = (("at least", rule.lower), ("at most", rule.upper))
        limits = " and ".join(f"{side} {_limit(limit, unit, view)}" for side, limit in sides if limit)
    subject = "The error, which is the correction with its sign reversed," if view.prints_corrections else "The error"
    return f"{subject if conformity.judged == 'error' else 'The deviation'} is to be {limits}"


def _rule(rule: DecisionRule, subject: str) -> str:
    passes = f"a point passes if its {subject} is within the tolerance"
    if not rule.guard_band:
        return f"The rule is simple acceptance (ILAC G8, 4.2.1): {passes}."
    start = "The rule has a guard band of " + ("U" if rule.guard_band == 1 else f"{in_words(rule.guard_band)} U")
    if rule.statement == "binary":
        return f"{start} (ILAC G8, 4.2.2): {passes} by at least that much, and fails otherwise."
    return (
        f"{start} (ILAC G8, 4.2.3): {passes} by at least that much, and fails if it is outside by more. "
        "Between the two it is a conditional pass or a conditional fail."
    )


def _class_limit(found: ToleranceClass) -> str:
    least, slope = with_unit(found.least, "°C"), in_words(found.slope)
    if not found.least:
        return f"±({with_unit(found.constant, '°C')} + {slope}\u00a0|t|)"
    if not found.constant:
        return f"±{least} or ±{slope}\u00a0|t|, whichever is greater"
    knee = with_unit(round((found.least - found.constant) / found.slope), "°C")
    return f"±{least} up to {knee}, and ±({least} + {slope}\u00a0(t − {knee})) above"


def _limit(limit: Limit, unit: str, view: View) -> str:
    if view.scale and unit in ("C", "F"):
        unit = f"°{unit}"
    is_own = unit == view.calibration.units.reference
    constant = view.display.as_given(limit.constant, unit) if is_own else with_unit(limit.constant, unit)
    if not limit.proportional:
        return constant
    scale = f" in {unit_symbol(unit)}" if view.scale else ""
    base = "expected reading" if limit.of == "reference" and view.calibration.radiation else limit.of
    share = f"{with_unit(100 * limit.proportional, '%')} of the magnitude of the {base}{scale}"
    if limit.combine == "greater":
        return f"({constant} or {share}, whichever is greater)"
    return f"({constant} + {share})".replace("+ −", "− ") if limit.constant else share
