"""A page's examples, run as a reader would run them.

The `sh` and `python` blocks run in order, in one shell. A block of one command that does not exit 0
has a line such as `<!-- exit 1 -->` above it. A command that needs the network or never ends stands
in a `bash` or `powershell` block, which is not run.

In a guide, a `text` block shows what the block before it prints. Spacing may differ, lines may be
left out, and `…` stands for any part of a line, such as a seal. Output that no block on the page can
give, such as an older release's ledger gave, stands in a `console` block, which is not checked.
"""

import re
import shlex
import subprocess
from typing import NamedTuple

_BLOCK = re.compile(r"^(?:<!-- exit (\d) -->\n)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


class Example(NamedTuple):
    language: str
    code: str
    status: int
    shown: list[str]

    def as_shell(self):
        code = self.code if self.language == "sh" else f"python -c {shlex.quote(self.code)}"
        if self.status:
            return f"status=0; {code.strip()} || status=$?; test $status = {self.status}"
        return code


def examples_in(text):
    blocks = []
    for status, language, code in _BLOCK.findall(text):
        if language == "text" and blocks:
            blocks[-1].shown.extend(filter(str.strip, code.splitlines()))
        else:
            blocks.append(Example(language, code, int(status or 0), []))
    return [each for each in blocks if each.language in ("sh", "python")]


def run(examples, folder, environment):
    """What each one prints. They start in an empty folder inside `folder`."""
    (empty := folder / "reader").mkdir()
    outputs = [folder / f"{number}.out" for number in range(len(examples))]
    script = "".join(
        f"exec > {shlex.quote(str(output))} 2>&1\n{example.as_shell()}\n"
        for example, output in zip(examples, outputs, strict=True)
    )
    ran = subprocess.run(["bash", "-euc", script], cwd=empty, env=environment, stdin=subprocess.DEVNULL)
    printed = [output.read_text(encoding="utf-8") for output in outputs if output.exists()]
    assert ran.returncode == 0, f"{examples[len(printed) - 1].code}\n{printed[-1]}"
    return printed


def not_printed(shown, printed):
    """The lines of `shown` that `printed` lacks."""
    lines = [" ".join(line.split()) for line in printed.splitlines()]

    def is_printed(line):
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("…")))
        return any(re.fullmatch(pattern, each) for each in lines)

    return [line for line in shown if not is_printed(line)]
