"""The registry in words, for the command and the manual."""

from huegate.core.metrics.parameters import Parameter
from huegate.core.metrics.registry import Metric, metric_groups

HEADINGS = ("name", "label", "group", "unit", "decimals", "parameters", "needs", "valid", "source")


def _parameter(parameter: Parameter) -> str:
    if parameter.required and parameter.choices:
        return f"{parameter.name} (required: {'/'.join(parameter.choices)})"
    if parameter.required:
        return f"{parameter.name} (required)"
    if parameter.default is None:
        return f"{parameter.name} (optional)"
    usual = str(parameter.default).lower() if isinstance(parameter.default, bool) else str(parameter.default)
    if other_choices := [choice for choice in parameter.choices if choice != usual]:
        return f"{parameter.name} = {usual} (or {', '.join(other_choices)})"
    return f"{parameter.name} = {usual}"


def _needs(metric: Metric) -> str:
    words = [(need.name or "").lower() for need in metric.needs]
    fixed_conditions = []
    if metric.illuminant:
        fixed_conditions.append(metric.illuminant)
    if metric.observer:
        fixed_conditions.append(f"{metric.observer}°")
    if fixed_conditions:
        words.append("/".join(fixed_conditions))
    if metric.information_only:
        words.append("information only")
    if metric.slow:
        words.append("slow")
    return ", ".join(words)


def _row(metric: Metric) -> tuple[str, ...]:
    parameters = "; ".join(map(_parameter, metric.parameters))
    about = metric.name, metric.label, metric.group, metric.unit, str(metric.decimals)
    return *about, parameters, _needs(metric), metric.valid, metric.source


def described() -> list[tuple[str, ...]]:
    """Return one row for each metric, under `HEADINGS`."""
    return [_row(metric) for group in metric_groups().values() for metric in group]
