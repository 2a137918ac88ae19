"""Runs commands in an interpreter that has lost what Windows lacks.

Standard input holds a JSON list of commands. The last line of output lists how each one ended.
"""

import contextlib
import importlib
import io
import json
import os
import select
import shutil
import signal
import socket
import subprocess  # noqa: F401  (its Windows half is not here, so it loads before the names go)
import sys
import time
import warnings

MODULES = "fcntl grp pty pwd resource syslog termios tty"
NAMES = {
    os: """fork forkpty register_at_fork killpg getpgid getpgrp setpgid setsid getsid getuid geteuid
    getgid getegid nice wait wait3 wait4 WNOHANG sched_getaffinity sched_setaffinity sysconf uname
    getloadavg pread pwrite pipe2 mkfifo chown fchown fchmod lockf set_blocking get_blocking statvfs
    fdatasync ttyname tcgetpgrp O_NONBLOCK O_CLOEXEC O_NOFOLLOW O_DIRECTORY O_SYNC""",
    select: "poll epoll POLLIN POLLOUT POLLHUP POLLERR PIPE_BUF",
    signal: """alarm pause setitimer getitimer siginterrupt sigwait sigpending pthread_kill
    pthread_sigmask""",
    socket: "AF_UNIX",
    time: "clock_gettime tzset pthread_getcpuclockid",
}
WINDOWS_SIGNALS = {"SIGABRT", "SIGFPE", "SIGILL", "SIGINT", "SIGSEGV", "SIGTERM"}


def take_posix_away():
    for name in MODULES.split():
        sys.modules[name] = None
    for module, names in NAMES.items():
        for name in names.split():
            vars(module).pop(name, None)
    for name in signal.Signals.__members__.keys() - WINDOWS_SIGNALS:
        delattr(signal, name)
    os.supports_dir_fd = set()
    importlib.reload(shutil)  # which has chosen its POSIX way to remove a folder
    os.environ["NUMPY_MADVISE_HUGEPAGE"] = "0"  # or numpy, knowing Linux, calls os.uname
    os.symlink = refuse_a_link
    sys.addaudithook(refuse_text_mode)
    # The default encoding is a code page there. A summary is ASCII, so any will do for it.
    warnings.filterwarnings(
        "error", category=EncodingWarning, module=r"lumiswarm(?!\.launch\.result)"
    )


def refuse_a_link(*_, **__):
    raise OSError(22, "A required privilege is not held by the client")


def refuse_text_mode(event, arguments):
    """Without O_BINARY, Windows changes the line ends of a file that `os.open` opened."""
    if event == "open" and arguments[1] is None:
        caller = sys._getframe(1).f_globals["__name__"]
        assert not caller.startswith("lumiswarm"), f"{caller} calls os.open"


def ending(words):
    from lumiswarm.launch.cli import run_command

    with contextlib.redirect_stderr(io.StringIO()) as complaints:
        return run_command(words), complaints.getvalue()


if __name__ == "__main__":
    import _thread
    import threading
    import urllib.request

    def visit_and_interrupt(file):
        with urllib.request.urlopen(file) as redirect:
            url = redirect.read().decode().partition("url=")[2].partition('"')[0]

        def visit():
            try:
                with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as page:
                    pages.append(b"<canvas" in page.read())
            finally:
                _thread.interrupt_main()

        threading.Thread(target=visit).start()

    take_posix_away()
    from lumiswarm.launch import __all__ as public
    from lumiswarm.launch.cli import viewing

    for name in public:
        getattr(sys.modules["lumiswarm.launch"], name)
    pages = []
    viewing.open_browser = visit_and_interrupt
    endings = [ending(words) for words in json.load(sys.stdin)]
    os.write(1, b"\n" + json.dumps({"endings": endings, "pages": pages}).encode())
