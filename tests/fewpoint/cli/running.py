import json
from dataclasses import dataclass

from fewpoint.cli.app import run


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def run_command(capsys, *arguments):
    capsys.readouterr()
    status = run([str(argument) for argument in arguments])
    return Outcome(status, *capsys.readouterr())


def designed(capsys, folder, *arguments):
    """The JSON layout that `design` writes."""
    output = folder / "layout.json"
    outcome = run_command(capsys, "design", *arguments, "-o", output)
    assert outcome.status == 0, outcome.err
    return json.loads(output.read_text(encoding="utf-8"))


def places(layout):
    return [[sensor["x"], sensor["y"]] for sensor in layout["sensors"]]
