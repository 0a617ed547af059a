"""A process that has loaded the libraries, and forks a copy of itself for each job of a local run.

Most jobs would otherwise spend longer on imports than on their work. A job's command hands over its
arguments, folder, environment and streams, and waits for the exit status. Where no server answers,
as on a cluster, the command runs the job itself.

This file imports nothing from shortseries, so that a command can use it before it loads any.
"""

import gc
import marshal
import os
import select
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from threading import Thread

# The variable that holds the server's address.
_ADDRESS = "SHORTSERIES_FORK_SERVER"
_STREAMS = (0, 1, 2)
_BEGUN = b"\0"


def start(launcher: list[str], first: list[str], later: list[str]) -> None:
    """Start a server for the jobs that this process goes on to start.

    It loads the modules ``first`` before any job, and those for ``later`` while none is waiting.
    """
    import atexit
    import subprocess
    from tempfile import TemporaryDirectory

    # Only this user can enter the folder, and so only they can reach the server.
    folder = TemporaryDirectory(prefix="shortseries-")
    atexit.register(folder.cleanup)
    address = f"{folder.name}/socket"
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address)
        except OSError:  # The path is too long, or its file system has no sockets.
            return
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [*launcher, "--serve", str(listener.fileno()), " ".join(first), " ".join(later)],
            pass_fds=[listener.fileno()],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    atexit.register(server.kill)
    os.environ[_ADDRESS] = address


def hand_over() -> int | None:
    """Let the server run this job. Return its exit status, or None if it has not begun."""
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(os.environ.pop(_ADDRESS))
            socket.send_fds(server, [b"\0"], _STREAMS)
            server.sendall(marshal.dumps((sys.argv, os.getcwd(), dict(os.environ))))  # noqa: PTH109
            if server.recv(1) != _BEGUN:
                return None
        except (KeyError, OSError):
            return None
        if status := server.recv(1):
            return status[0]
    print("The job was killed, perhaps for lack of memory.", file=sys.stderr, flush=True)
    return 1


def _take_over(command: socket.socket) -> None:
    """Become the process that is waiting at the other end, and end if that is ended."""
    _, streams, _, _ = socket.recv_fds(command, 1, len(_STREAMS))
    with command.makefile("rb") as request:
        sys.argv, folder, environment = marshal.load(request)
    for theirs, ours in zip(streams, _STREAMS, strict=True):
        os.dup2(theirs, ours)
        os.close(theirs)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)

    def end_with_the_command() -> None:
        # A command that is killed before it has read our reply resets the connection.
        with suppress(OSError):
            command.recv(1)
        os._exit(1)

    Thread(target=end_with_the_command, daemon=True).start()
    command.sendall(_BEGUN)


def serve(arguments: list[str], run_job: Callable[[], int]) -> None:
    """Fork for each job, until the run that holds this process's standard input has ended."""
    descriptor, first, later = arguments
    listener, pending = socket.socket(fileno=int(descriptor)), later.split()
    for module in first.split():
        import_module(module)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        ready, _, _ = select.select([sys.stdin, listener], [], [], 0 if pending else None)
        if sys.stdin in ready:
            return
        if not ready:
            import_module(pending.pop(0))
            continue
        # A search for garbage would make each job copy all that is loaded.
        gc.freeze()
        command, _ = listener.accept()
        if os.fork() == 0:
            listener.close()
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            _take_over(command)
            command.sendall(bytes([run_job()]))
            return
        command.close()
