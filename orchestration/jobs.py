"""The jobs that do whatever work is left, with an op for each step.

    find files → read each batch → record → dbt → check → compute each year → post each program → inspect

Which files and months there are is known only as the run goes, so the ops fan out then. No value passes between them:
each reads the workspace, and a mapping key says which share of the work is its own. In a single process ops run one at
a time, so there one op computes several programs side by side.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import dagster as dg

from assets.ingest.inbox import inbox_paths, size_of
from assets.ledger.session import Session
from assets.locks import tidy
from assets.pipeline import reading
from assets.pipeline.computing import compute_months, compute_part, compute_programs, count_parts
from assets.pipeline.outcomes import due_months
from assets.pipeline.posting import post_months
from assets.programs import registry as programs
from orchestration import aside, events
from orchestration.books import SPREAD, TRIGGER, Reach, scope_of, session_of, wait_for_inbox
from validations.declare import PROGRAMS
from validations.helper import HELPER
from validations.programs import PROFILES

# A new process takes seconds to start, so less than this is not worth one.
_BATCH_BYTES = 100 * 2**20
_AFTER = {"after": dg.In(dg.Nothing)}
_DONE = dg.Out(dg.Nothing)


def _is_alone(context: dg.OpExecutionContext) -> bool:
    """Whether the run is the command line's, in one process, where Dagster runs one op at a time."""
    return TRIGGER in context.run.tags and SPREAD not in context.run.tags


@dg.op(out=dg.DynamicOut(dg.Nothing), description="Finds the new files in the inbox, and shares them into batches.")
def find_files(context: dg.OpExecutionContext, steps: Reach) -> Iterator[dg.DynamicOutput]:
    session = session_of(context, steps)
    wait_for_inbox(context, steps)
    tidy(session.workspace, session.say)
    files, paths = reading.unread_files(session), inbox_paths(session.workspace)
    size = sum(size_of(paths.get(file.name)) for file in files)
    # In one process a single batch does better, since it reads two files at once.
    count = 1 if _is_alone(context) else max(1, min(len(files), size // _BATCH_BYTES))
    for number in range(1, count + 1):
        yield dg.DynamicOutput(None, mapping_key=f"{number}_of_{count}")


@dg.op(ins=_AFTER, out=_DONE, description="Reads one batch of files into typed rows, which pandera passes or refuses.")
def read_files(context: dg.OpExecutionContext, steps: Reach) -> None:
    session, (number, count) = session_of(context, steps), map(int, str(context.get_mapping_key()).split("_of_"))
    reading.read_files(session, [f for f in reading.unread_files(session) if f.file_id % count == number - 1])


@dg.op(ins=_AFTER, out=_DONE, description="Archives the files that were read, and puts them in force.")
def record_files(context: dg.OpExecutionContext, steps: Reach) -> None:
    events.record(session_of(context, steps), context.log_event)


@dg.op(ins=_AFTER, out=_DONE, description="Has dbt build and test the models that the changed files feed.")
def stage_models(context: dg.OpExecutionContext, steps: Reach) -> None:
    session = session_of(context, steps)
    if _is_alone(context) and session.plausibility is HELPER:
        # dbt leaves a core idle, on which Great Expectations can load.
        HELPER.start_early()
    events.stage(session, context.log_event)


@dg.op(
    ins=_AFTER,
    out={
        "checked": _DONE,
        "together": dg.Out(dg.Nothing, is_required=False),
        **{f"{name}_years": dg.DynamicOut(dg.Nothing, is_required=False) for name in PROGRAMS},
    },
    description="Marks the months whose inputs or rules have changed, and shares them out by program, year and part.",
)
def check_months(context: dg.OpExecutionContext, steps: Reach) -> Iterator[dg.Output | dg.DynamicOutput]:
    session = session_of(context, steps)
    events.check(session, context.log_event)
    yield dg.Output(None, "checked")
    due_by_program = _due(session, context)
    if len(due_by_program) > 1 and _is_alone(context):
        yield dg.Output(None, "together")
        return
    for name, due in due_by_program.items():
        large = count_parts(session, name, due) if SPREAD in context.run.tags else {}
        # A year's months go together, since they may build on each other or share their look-backs.
        years = sorted({str(PROFILES[name].year_of(month)) for month in due if month not in large})
        parts = [f"{month.replace('-', '_')}_part_{n}" for month, count in large.items() for n in range(1, count + 1)]
        for key in (*years, *parts):
            yield dg.DynamicOutput(None, mapping_key=key, output_name=f"{name}_years")


def _due(session: Session, context: dg.OpExecutionContext) -> dict[str, list[str]]:
    return {name: due for name in PROGRAMS if (due := due_months(session.ledger, name, scope_of(context)))}


def _post(session: Session, context: dg.OpExecutionContext, program: str) -> None:
    months = post_months(session, program, scope_of(context))
    events.report_months(session.ledger, program, months, context.log_event)


@dg.op(ins=_AFTER, out=_DONE, description="In one process: computes the programs side by side, and posts each.")
def settle_together(context: dg.OpExecutionContext, steps: Reach) -> None:
    session = session_of(context, steps)
    due = _due(session, context)
    elsewhere = dict.fromkeys(aside.chosen(session.workspace, due), aside.compute)
    for failure in compute_programs(session, due, elsewhere, partial(_post, session, context)).values():
        raise failure


def _program_ops(program: str) -> tuple[dg.OpDefinition, dg.OpDefinition, dg.OpDefinition]:
    @dg.op(name=f"compute_{program}", ins=_AFTER, out=_DONE, description="Computes a year's stale months, or a part.")
    def compute(context: dg.OpExecutionContext, steps: Reach) -> None:
        session, (when, _, part) = session_of(context, steps), str(context.get_mapping_key()).partition("_part_")
        if part:
            compute_part(session, program, when.replace("_", "-"), int(part) - 1)
            return
        due = [
            m
            for m in due_months(session.ledger, program, scope_of(context))
            if PROFILES[program].year_of(m) == int(when)
        ]
        large = count_parts(session, program, due) if SPREAD in context.run.tags else {}
        compute_months(session, program, [month for month in due if month not in large])

    @dg.op(name=f"join_{program}", ins=_AFTER, out=_DONE, description="Joins the parts of each large month.")
    def join(context: dg.OpExecutionContext, steps: Reach) -> None:
        if SPREAD in context.run.tags:
            session = session_of(context, steps)
            compute_months(session, program, due_months(session.ledger, program, scope_of(context)))

    @dg.op(name=f"post_{program}", ins=_AFTER, out=_DONE, description="Posts the computed months, in one commit.")
    def post(context: dg.OpExecutionContext, steps: Reach) -> None:
        _post(session_of(context, steps), context, program)

    return compute, join, post


_PROGRAM_OPS = {name: _program_ops(name) for name in PROGRAMS}


@dg.op(ins=_AFTER, out=_DONE, description="Has Great Expectations look over the inputs. It only warns.")
def inspect_inputs(context: dg.OpExecutionContext, steps: Reach) -> None:
    events.inspect(session_of(context, steps), context.log_event)


@dg.op(ins=_AFTER, out=_DONE, description="Writes the statements that have changed.")
def write_statements(context: dg.OpExecutionContext, steps: Reach) -> None:
    context.log_event(events.write_statements(session_of(context, steps)))


def _settle() -> Any:
    checked, together, *years = check_months(stage_models(record_files(find_files().map(read_files).collect())))
    posted = [settle_together(together)]
    for (name, (compute, join, post)), due in zip(_PROGRAM_OPS.items(), years, strict=True):
        computed = due.map(compute).collect()
        posted.append(post(join(computed) if programs.PROGRAMS[name].split else computed))
    return inspect_inputs([checked, *posted])


@dg.job(description="What `capsettle run` runs: takes in the inbox, and settles every month that is stale.")
def settle() -> None:
    _settle()


@dg.job(description="Does what `capsettle run` does, and writes the statements that changed.")
def resettle() -> None:
    write_statements(_settle())
