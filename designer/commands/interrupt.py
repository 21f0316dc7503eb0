"""Answer Ctrl-C at once, even while a kernel runs or compiles."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def stopping_at_once(last_words: Callable[[], None]) -> Iterator[None]:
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
                        last_words()
                        sys.stderr.flush()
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
