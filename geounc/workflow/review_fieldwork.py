"""The checks that come before an adjustment: sets and closures, against all limits."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from geounc.fieldwork.closure import Closer, Limits
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.reduction import Reduction
from geounc.fieldwork.summary import FieldworkSummary
from geounc.formats.job.schema import Job
from geounc.report.fieldwork_warnings import fieldwork_warnings
from geounc.report.numbers import Style
from geounc.workflow.job_figures import job_limits
from geounc.workflow.job_inputs import job_aliases
from geounc.workflow.survey import Survey


def review_fieldwork(job: Job, reduction: Reduction, inputs: list[Path], notes: Notes) -> Survey:
    tables, limits, aliases = reduction.tables, job_limits(job), job_aliases(job)
    closer = Closer(tables, limits, reduction.levelling_lengths)
    named = []
    for number, names in enumerate(job.traverses):
        with job.blame(f"traverses.{number}"):
            named.append(closer.named([aliases.get(name, name) for name in names]))
    traverses = named or closer.found(reduction.keyed_in)
    closures = [*closer.close(traverses), *closer.levelling()]
    summary = FieldworkSummary(
        reduction.setups, closures, closer.unchecked, limits, list(notes.remarks)
    )
    _warn_of_idle_limits(job, limits, summary, notes)
    warnings = [*notes.all_warnings(), *fieldwork_warnings(summary, Style(tables.presentation))]
    topics: defaultdict[str, list[str]] = defaultdict(list)
    for topic, text in notes.assumptions:
        topics[topic].append(text)
    assumptions = [(topic, ". ".join(texts)) for topic, texts in topics.items()]
    inputs = list(dict.fromkeys(inputs))
    return Survey(replace(tables, warnings=warnings), job, summary, inputs, assumptions)


def _warn_of_idle_limits(job: Job, limits: Limits, summary: FieldworkSummary, notes: Notes) -> None:
    closures = summary.closures
    for key, stated, parts in (
        ("angular_closure", limits.angular, [each.angular for each in closures]),
        ("linear_closure", limits.linear, [each.linear for each in closures]),
        ("closure_ratio", limits.ratio, [each.linear for each in closures]),
        ("levelling_closure", limits.levelling, [each.height for each in closures]),
    ):
        if stated and not any(each and each.tolerance for each in parts):
            where = job.where(f"tolerance.{key}")
            notes.warn(f"{where}: {key} is not checked, since nothing of that kind closes.")
