"""The line that tells a terminal what a long job is doing. This file runs as a process of its own.

FLINT holds the interpreter's lock for the whole of a long call, so a thread of the job could draw nothing.
Each line of standard input is "SECONDS TEXT": the age of the job, and what it is doing. An empty line hides
the text, and "?" is answered on standard error once all before it is done. The terminal is standard output.
"""

import os
import signal
import sys
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue

PATIENCE = 1.0  # seconds of work before the line appears
_FRAME = 0.2  # seconds between redrawings


def _draw(text: str, over: int) -> int:
    """Write over that many characters. The cursor goes back, so other output replaces the line too."""
    text = text[: (os.get_terminal_size().columns or 80) - 1]
    if text or over:
        os.write(1, f"{text.ljust(over)}\r".encode("ascii", "replace"))
    return len(text)


def _is_ours() -> bool:
    """Return False while a pager reads single keys from the terminal, or the job is in the background."""
    if sys.platform != "win32":
        import termios

        with suppress(OSError, termios.error):
            local_modes = termios.tcgetattr(1)[3]
            return bool(local_modes & termios.ICANON) and os.tcgetpgrp(1) == os.getpgrp()
    return True


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the job. We end when its pipe closes.
    messages: SimpleQueue[str | None] = SimpleQueue()

    def receive() -> None:
        for line in sys.stdin.buffer:
            messages.put(line.decode().strip())
        messages.put(None)

    threading.Thread(target=receive, daemon=True).start()
    text, began, shown = "", 0.0, 0
    while True:
        try:
            message = messages.get(timeout=_FRAME if text else None)
        except Empty:
            pass
        else:
            if message == "?":
                os.write(2, b"\n")
            elif message:
                age, text = message.split(" ", 1)
                began = time.monotonic() - float(age)
            else:
                text, shown = "", _draw("", shown)
            if message is None:
                return
        seconds = time.monotonic() - began
        if text and messages.empty() and seconds > PATIENCE and _is_ours():
            shown = _draw(f"{seconds:3.0f} s  {text}", shown)


if __name__ == "__main__":
    _main()
