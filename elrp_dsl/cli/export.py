"""`elrpc export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from elrp_dsl.cli import options as o
from elrp_dsl.cli.output import print_json

Output = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE.mps|FILE.lp", help="The file to write.")
]


def export(
    spec: o.SpecArgument,
    data: o.DataArgument,
    output: Output,
    overlays: o.Overlays = None,
    settings: o.Settings = None,
    candidates: o.Candidates = None,
    extra: o.Extra = None,
    plugins: o.Plugins = None,
    memory_limit: o.MemoryLimit = None,
    as_json: o.Json = False,
) -> None:
    """Write the model as an MPS or LP file, with the spec's names."""
    from elrp_dsl.formats.inputs import spec_and_data

    checked, given = spec_and_data(spec, overlays, data, candidates, extra)
    o.require_output(output, data, candidates, *checked.files, *(extra or ()))

    from elrp_dsl.formulation.job import Job
    from elrp_dsl.formulation.whole_model import whole_program
    from elrp_dsl.mip import export as files

    files.require_format(output)
    o.run_plugins(plugins)
    job = Job.of(checked, given, o.parse_settings(settings), o.gigabytes(memory_limit))
    program = whole_program(job)
    files.export(program, output)
    if as_json:
        print_json({"status": "ok", "file": str(output), **program.size, "notes": job.all_notes})
        return
    print(f"{output}: " + ", ".join(f"{count:,} {name}" for name, count in program.size.items()))
    for note in job.all_notes:
        print(f"note: {note}", file=sys.stderr)
