"""Running the installed command from inside a host program, whose Python and numpy are not ours.

`trussbridge plugin install` copies this module beside each plugin, with `command.json`, which says how to start the
command and which formats it has. Only the standard library of Python 3.8 is used.
"""

from __future__ import annotations

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Mapping, NamedTuple, Sequence

# A host may set PYTHONHOME, PYTHONPATH, LD_LIBRARY_PATH and the like for itself, so only these are passed on.
_PASSED_ON = re.compile(
    r"HOME|USER|LOGNAME|PATH|LANG|LC_\w+|TZ|TMPDIR|XDG_\w+|PYTHONUSERBASE|\w+_NUM_THREADS"
    r"|USERNAME|USERPROFILE|HOMEDRIVE|HOMEPATH|(LOCAL)?APPDATA|SYSTEM(ROOT|DRIVE)|WINDIR|TE?MP|PROCESSOR_\w+",
    re.IGNORECASE,
)
_FINDING = re.compile(r"(info|warning|error)\[([\w-]+)\]: (.*)")
_REINSTALL = 'run "trussbridge plugin install" again, then restart this program'


class Finding(NamedTuple):
    severity: str
    code: str
    message: str

    def __str__(self) -> str:
        return f"{self.severity}[{self.code}]: {self.message}"


class Outcome(NamedTuple):
    """The exit status (0 done, 1 bad input, 3 unstable) and what was said. A failure always has an error."""

    status: int
    findings: list[Finding]


def installed() -> dict[str, Any]:
    return json.loads(Path(__file__).with_name("command.json").read_text(encoding="utf-8"))


def scrubbed(environment: Mapping[str, str]) -> dict[str, str]:
    return {**{name: value for name, value in environment.items() if _PASSED_ON.fullmatch(name)}, "PYTHONUTF8": "1"}


class Job:
    """One run of the command, started at once. It prints into a file, so it never waits for us to read."""

    def __init__(self, words: Sequence[object], folder: Path) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._fault = ""
        handle, name = tempfile.mkstemp(".log", dir=folder)
        self._log = Path(name)
        try:
            self._process = subprocess.Popen(
                [*installed()["command"], *map(str, words)],
                cwd=folder,
                env=scrubbed(os.environ),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=handle,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except (OSError, ValueError, KeyError) as problem:
            self._fault = f"the trussbridge command does not start ({problem}); {_REINSTALL}"
        finally:
            os.close(handle)

    def finished(self) -> bool:
        return self._process is None or self._process.poll() is not None

    def cancel(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()

    def outcome(self) -> Outcome:
        """Wait for the end."""
        if self._process is None:
            return Outcome(1, [Finding("error", "plugin", self._fault)])
        status = self._process.wait()
        lines = self._log.read_text(encoding="utf-8", errors="replace").strip().split("\n")
        findings = findings_in(lines)
        if status and all(finding.severity != "error" for finding in findings):
            message = f"the trussbridge command ended with status {status} ({lines[-1] or 'no message'}); {_REINSTALL}"
            findings.append(Finding("error", "plugin", message))
        return Outcome(status, findings)


def findings_in(lines: Sequence[str]) -> list[Finding]:
    """Lines that follow a finding, such as notes ready to paste, stay with it."""
    findings: list[Finding] = []
    for line in lines:
        found = _FINDING.match(line)
        if found:
            findings.append(Finding(*found.groups()))
        elif findings and line.strip():
            findings[-1] = findings[-1]._replace(message=f"{findings[-1].message}\n{line}")
    return findings
