"""Work in the background, with QGIS's progress bar and cancel button."""

from __future__ import annotations

import time
import traceback
from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask
from qgis.PyQt.QtCore import QCoreApplication, QEventLoop, QObject, pyqtSignal

from ..engine.errors import InputError
from ..engine.progress import Cancelled, Progress
from .common import NAME, Messages, missing_package, on_own_thread
from .language import tr


class _Task(QgsTask):
    def __init__(self, title: str, work: Callable[[Progress], Any], ended: Callable[[_Task], None]) -> None:
        super().__init__(title, QgsTask.Flag.CanCancel)
        self._work = work
        self._ended = ended
        self.outcome: Any = None
        self.fault = ""

    def _progress(self, fraction: float) -> None:
        if self.isCanceled():
            raise Cancelled
        self.setProgress(100.0 * fraction)

    def run(self) -> bool:
        try:
            self.outcome = self._work(self._progress)
        except Cancelled:
            return False
        except InputError as error:
            self.fault = str(error)
        except ImportError as error:
            self.fault = missing_package(error)
        except MemoryError:
            self.fault = tr("There is not enough memory. Choose larger cells or a smaller radius.")
        except Exception as error:
            QgsMessageLog.logMessage(traceback.format_exc(), NAME, Qgis.MessageLevel.Critical, False)
            self.fault = tr("A fault in Mastline stopped the work: {0!r}. The log panel has the details.").format(error)
        # A failure is reported by us, with its cause, and not a second time by QGIS.
        return True

    def finished(self, _succeeded: bool) -> None:
        self._ended(self)


class Tasks(QObject):
    """Runs one task for each title: a new one cancels the old. `busy` follows their progress."""

    busy = pyqtSignal()

    def __init__(self, messages: Messages) -> None:
        super().__init__()
        self._messages = messages
        # Python must hold a task until it ends, cancelled or not.
        self._running: dict[_Task, str] = {}

    @property
    def is_idle(self) -> bool:
        return not self._running

    def start(
        self,
        title: str,
        work: Callable[[Progress], Any],
        use: Callable[[Any], None],
        discard: Callable[[Any], None] | None = None,
        *,
        failed: Callable[[str], None] | None = None,
        ended: Callable[[], None] | None = None,
        needs_qt: bool = False,
    ) -> None:
        """`work` runs on a worker, and must not touch QGIS. Its outcome goes to `use`, or if cancelled to `discard`.

        A fault goes to `failed`, or else to the message bar. `ended` is called in every case. Work that
        `needs_qt`, as a download does, stays on QGIS's own worker.
        """

        def finish(task: _Task) -> None:
            del self._running[task]
            if task.isCanceled():
                if discard and task.outcome is not None:
                    discard(task.outcome)
            elif task.fault:
                (failed or self._messages.error)(task.fault)
            else:
                with self._messages.reporting():
                    use(task.outcome)
            if ended:
                ended()
            self._report()

        self.cancel(title)
        task = _Task(title, work if needs_qt else on_own_thread(work), finish)
        self._running[task] = title
        task.progressChanged.connect(self._report)
        QgsApplication.taskManager().addTask(task)
        self._report()

    def _report(self, *_: Any) -> None:
        self.busy.emit()

    def percent(self, title: str | None = None) -> int | None:
        """How far the slowest task of this title, or of all, has come. None if there is none."""
        return min(
            (round(task.progress()) for task, its in self._running.items() if title in (None, its)), default=None
        )

    def cancel(self, title: str | None = None) -> None:
        """Cancel the tasks of this title, or all."""
        for task, its_title in list(self._running.items()):
            if title in (None, its_title):
                task.cancel()

    def close(self) -> None:
        """Cancel everything, and let it end while there is still someone to tidy up after it."""
        self.cancel()
        while self._running:
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            time.sleep(0.01)
