"""Services that are forked from a process which has imported them, and so start in a fraction of the time."""

import multiprocessing
import os
import threading

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(["tests.faults.preloaded"])


def _serve(service, environment, log):
    def end_with_the_tests():
        multiprocessing.parent_process().join()
        os._exit(1)

    from trimline_services.cli.main import main

    threading.Thread(target=end_with_the_tests, daemon=True).start()
    with log.open("ab") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    os.environ.clear()
    os.environ.update(environment)
    os._exit(main(["service", service]))


class ForkedMember:
    """Stands where a `Member` would."""

    def __init__(self, name, service, environment, logs):
        self.log = logs / f"{name}.log"
        self._arguments = (service, environment, self.log)
        self._process = None

    def start(self):
        self._process = _context.Process(target=_serve, args=self._arguments, daemon=True)
        self._process.start()

    @property
    def status(self):
        return self._process.exitcode

    @property
    def pid(self):
        return self._process.pid if self.status is None else None

    def ask_to_stop(self):
        self._process.terminate()

    def kill(self, after_s=0):
        self._process.join(after_s)
        self._process.kill()
        self._process.join()

    def last_words(self):
        return "\n".join(self.log.read_text(errors="replace").splitlines()[-3:])
