"""Follows a page that uses real processes and several terminals, as its reader would.

In a console block, `$ COMMAND  # NAME terminal` stays open, and `# NAME terminal` goes back to it.
Any other command runs to its end. `LINE  # you type this` is input. Every other line must be
printed, in order, though lines that the page leaves out may come between.
"""

import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from support import ROOT, wait_until

_OWN_PROGRAMS = Path(sys.executable).parent
_TYPED = "# you type this"
_LEFT_TO_CHANCE = re.compile(
    r"[\d,]+ (?=delay|hold|stale|Look|move|cycle|point|step)|[\d.]+ ?s\b|(?<=\d=)\d+"
    r"|(?<=resting) +\d+|(?<=meeting point) .*\)|(?<=lights)( [SME])+$"
    r"|runs/[\w-]+|http://\S+|/\S*pytest-of-\S+?/pytest-\d+|--+ | --+$"
)


def steady(line):
    """What is the same in every run. One of a thing is not told from several."""
    return [word.rstrip(",;").removesuffix("s") for word in _LEFT_TO_CHANCE.sub(" ", line).split()]


class Terminal:
    def __init__(self, words, programs):
        self.words = words
        self.process = subprocess.Popen(
            ["sh", "-c", shlex.join(words)] if words[0] == "kill" else words,  # it is built in
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=os.environ | {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}"},
        )
        self.printed = []

    def find(self, shown):
        """The next line that is like this one, or None if the command ends without it."""
        for line in self.process.stdout:
            self.printed.append(line)
            if steady(line) == steady(shown):
                return line
        return None

    def finish(self):
        self.process.stdout.read()
        return self.process.wait()


class Reader(ExitStack):
    def __init__(self, programs=_OWN_PROGRAMS):
        super().__init__()
        self._programs = programs
        self._commands = []
        self._named = {}
        self._current = None
        self._really = {}
        """A word of the page, such as a pid → the word that was printed in its place."""

    def follow(self, page):
        """Returns each command's first two words, with its exit code."""
        for language, text in re.findall(r"```(\w*)\n(.*?)```", (ROOT / page).read_text(), re.S):
            if language == "python":
                Path(text.partition("\n")[0].removeprefix("# ")).write_text(text)
            elif language == "console":
                for line in text.splitlines():
                    self._take(line)
        return [(" ".join(each.words[:2]), each.finish()) for each in self._commands]

    def _take(self, line):
        name = re.search(r"# (\w+) terminal", line)
        if line.startswith("$ "):
            if self._current and self._current not in self._named.values():
                self._current.finish()
            words = [self._really.get(word, word) for word in shlex.split(line[2:], comments=True)]
            self._commands.append(self._open(words))
            if name:
                self._named[name[1]] = self._current
        elif name:
            self._current = self._named[name[1]]
        elif line.endswith(_TYPED):
            print(line.removesuffix(_TYPED), file=self._current.process.stdin, flush=True)
        elif line != "...":
            self._expect(line)

    def _open(self, words):
        self._current = Terminal(words, self._programs)
        self.enter_context(self._current.process)
        self.callback(self._current.process.kill)
        return self._current

    def _expect(self, shown):
        found = self._current.find(shown)
        if not found and self._current.words == ["lumiswarm", "status"]:
            # A reader takes longer to ask than the swarm takes to get there.
            found = wait_until(lambda: self._open(self._current.words).find(shown), 20)
        assert found, f"{shown!r} is not in:\n{''.join(self._current.printed)}"
        shown_words, real_words = (re.split(r"[\s=]+", text.strip()) for text in (shown, found))
        if len(shown_words) == len(real_words):
            pairs = zip(shown_words, real_words, strict=True)
            self._really |= {old: new for old, new in pairs if re.match(r"/|\d{4}", old)}
