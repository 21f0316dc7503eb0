"""Answer Ctrl-C at once, even while a kernel runs or compiles."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from designer.cli.terminal import printable

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_advice: list[object] = []


@contextmanager
def advising(advice: object) -> Iterator[None]:
    """Have a stop within the block print what `advice` then says."""
    _advice.append(advice)
    try:
        yield
    finally:
        _advice.pop()


def _say_last_words() -> None:
    if stream := sys.__stderr__:
        clear = "\r\x1b[K\x1b[?25h" * stream.isatty()  # a progress bar hides the cursor
        stream.write(clear + printable(" ".join(["Stopped.", *map(str, _advice)])) + "\n")
        stream.flush()


@contextmanager
def stopping_at_once() -> Iterator[None]:
    """End the process on Ctrl-C or SIGTERM, with no clean-up. The block must be safe to kill.

    Python's handlers wait for the main thread, which can be seconds inside LLVM. So another
    thread listens on the socket to which the interpreter's own handler writes.
    """
    wanted = [number for number in _SIGNALS if signal.getsignal(number) is not signal.SIG_IGN]
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reader, writer = socket.socketpair()
    writer.setblocking(False)

    def listen() -> None:
        with reader:
            while received := reader.recv(1):
                if received[0] in wanted:
                    with suppress(Exception):
                        _say_last_words()
                    os._exit(128 + received[0])

    threading.Thread(target=listen, daemon=True).start()
    earlier = signal.set_wakeup_fd(writer.fileno())
    handlers = {number: signal.signal(number, lambda *_: None) for number in wanted}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        signal.set_wakeup_fd(earlier)
        writer.close()
