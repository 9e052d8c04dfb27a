"""A job of the library, as an iterator. It runs on a thread of its own, so that the caller's stays free for Ctrl-C."""

import atexit
import time
import warnings
import weakref
from ctypes import c_int64, sizeof, string_at
from dataclasses import dataclass, field
from queue import Empty, Full, Queue
from threading import Event, Thread
from typing import Any, Callable, Generator, Iterable, Optional, Sequence

from . import _native
from ._native import encoded, library, maybe_text, text

TEXT, INTEGER, INTEGER64, REAL, BOOLEAN = range(5)
REMARK, WARNING, BROKEN_OBJECT, FAILURE = range(4)
REPEATABLE = {"report", "lco", "oo", "inner_shell"}
BATCH, PATIENCE = 256, 0.1  # events; and seconds, since Windows interrupts no wait
GRACE = 3.0  # seconds that a cancelled job may stay idle before its thread is left behind
Fields = list[tuple[str, int]]


@dataclass
class Option:
    name: str
    type: str
    help: str
    default: str
    choices: list[str]


@dataclass
class Layer:
    name: str
    crs: Optional[str]
    fields: Fields
    error_fields: Fields
    first_tag: int
    places: dict[str, int]


@dataclass
class Row:
    layer: Layer
    fid: int
    values: list[Any]
    wkb: Optional[bytes]
    errors: list["Row"] = field(default_factory=list)

    def __getitem__(self, name: str) -> Any:
        return self.values[self.layer.places[name]]


def options() -> dict[str, Option]:
    """The open options, so that their names, defaults and help are declared only in the library."""
    found: dict[str, Option] = {}
    raw = _native.OptionInfo()
    while library().v3d_option_describe(len(found), raw, sizeof(raw)):
        choices: list[str] = []
        while raw.choices and raw.choices[len(choices)]:
            choices.append(text(raw.choices[len(choices)]))
        found[text(raw.name)] = Option(text(raw.name), text(raw.type), text(raw.help), text(raw.initial), choices)
    return found


def layer_of(raw: Any) -> Layer:
    fields = [(text(it.name), it.type) for it in raw.fields[: raw.field_count]]
    errors = [(text(it.name), it.type) for it in raw.error_fields[: raw.error_field_count]]
    places = {name: place for place, (name, _) in enumerate(fields)}
    return Layer(text(raw.name), maybe_text(raw.crs), fields, errors, raw.first_tag, places)


def value_of(raw: Any, kind: int) -> Any:
    words = raw.text
    if words is None or kind == TEXT:
        return maybe_text(words)
    return raw.real if kind == REAL else bool(raw.integer) if kind == BOOLEAN else raw.integer


def row_of(raw: Any, layer: Layer, fields: Fields) -> Row:
    values = [value_of(value, kind) for value, (_, kind) in zip(raw.values[: len(fields)], fields)]
    return Row(layer, raw.fid, values, string_at(raw.wkb, raw.wkb_size) if raw.wkb else None)


def raw_value(value: Any, kind: int) -> _native.Value:
    if value is None or kind == TEXT:
        return _native.Value(None if value is None else str(value).encode(errors="replace"))
    return _native.Value(b"", 0, value) if kind == REAL else _native.Value(b"", int(value))


def warn(level: int, message: str) -> None:
    if level in (WARNING, BROKEN_OBJECT):
        warnings.warn(message, _native.InputWarning, stacklevel=4)


def await_unless_idle(thread: Thread) -> None:
    """A cancelled job ends by itself, unless it waits for a server that GDAL cannot be made to give up on."""
    idle_since, used = time.monotonic(), time.process_time()
    while thread.is_alive() and time.monotonic() - idle_since < GRACE:
        thread.join(PATIENCE)
        if time.process_time() - used > PATIENCE:
            idle_since, used = time.monotonic(), time.process_time()


class Job:
    """`on_notice` and `on_progress` are called by the iterator, on its thread and in the order of its items."""

    def __init__(self, inputs: Iterable[Any], settings: dict[str, Any]) -> None:
        self.native = library()
        self.handle = self.native.v3d_job_new()
        _native.require(_native.OK if self.handle else _native.OUT_OF_MEMORY, b"")
        weakref.finalize(self, self.native.v3d_job_free, self.handle).atexit = False
        self.on_notice: Callable[[int, str], None] = warn
        self.on_progress: Optional[Callable[[float], Any]] = None
        self.callbacks: list[Any] = []
        self.batch: list[tuple[str, Any]] = []
        self.batches: Queue[list[tuple[str, Any]]] = Queue(8)
        self.is_abandoned = Event()
        self.may_end = Event()
        for name, value in settings.items():
            for each in value if name in REPEATABLE and isinstance(value, (list, tuple)) else [value]:
                if each is not None:
                    self.require(self.native.v3d_job_set_option(self.handle, encoded(name), encoded(each)))
        for path in inputs:
            self.require(self.native.v3d_job_add_input(self.handle, encoded(path)))

    def require(self, status: int) -> None:
        if status != _native.OK:
            _native.require(status, self.native.v3d_job_message(self.handle))

    def cancel(self) -> None:
        self.native.v3d_job_cancel(self.handle)

    def choose(self, fids: Sequence[int]) -> None:
        self.require(self.native.v3d_job_choose(self.handle, (c_int64 * len(fids))(*fids), len(fids)))

    def reads_field(self, name: str) -> bool:
        return bool(self.native.v3d_job_reads_field(self.handle, encoded(name)))

    def reads_file(self, path: str) -> bool:
        return bool(self.native.v3d_job_reads_file(self.handle, encoded(path)))

    def add_table(self, crs: Optional[str], fields: Fields, rows: Iterable[Sequence[Any]]) -> None:
        """A row is its WKB, and then its values. Its FID is its place."""
        raw = (_native.Field * len(fields))(*(_native.Field(encoded(name), kind) for name, kind in fields))
        self.require(self.native.v3d_job_begin_table(self.handle, crs and encoded(crs), raw, len(fields)))
        kinds, array = [kind for _, kind in fields], _native.Value * len(fields)
        for fid, (wkb, *values) in enumerate(rows):
            own = array(*map(raw_value, values, kinds))
            self.require(self.native.v3d_job_add_row(self.handle, fid, wkb, len(wkb or b""), own))

    def callback(self, kind: Any, function: Callable[..., Any]) -> Any:
        """ctypes would only print an exception."""
        job = weakref.proxy(self)

        def guarded(_: Any, *arguments: Any) -> Any:
            try:
                return function(job, *arguments)
            except BaseException as error:
                job.send("exception", error)
                job.cancel()
                return False

        self.callbacks.append(kind(guarded))
        return self.callbacks[-1]

    def yield_features(self, convert: Callable[[Any], Any]) -> None:
        on_feature = self.callback(_native.OnFeature, lambda job, raw: job.send("item", convert(raw.contents)))
        self.native.v3d_job_on_feature(self.handle, on_feature, None)

    def yield_rows(self, is_wanted: Callable[[int, str], bool] = lambda number, name: True) -> None:
        """Each Layer that is wanted, and then its Rows."""
        layers: list[Layer] = []

        def on_layer(job: Job, raw: Any) -> bool:
            layers.append(layer_of(raw.contents))
            if wanted := is_wanted(len(layers) - 1, layers[-1].name):
                job.send("item", layers[-1])
            return wanted

        def on_row(job: Job, pointer: Any) -> None:
            raw = pointer.contents
            layer = layers[raw.layer]
            row = row_of(raw, layer, layer.fields)
            while raw.next_error:
                raw = _native.Row.from_address(raw.next_error)
                row.errors.append(row_of(raw, layer, layer.error_fields))
            job.send("item", row)

        callbacks = self.callback(_native.OnLayer, on_layer), self.callback(_native.OnRow, on_row)
        self.native.v3d_job_on_rows(self.handle, *callbacks, None)

    def send(self, kind: str, value: Any) -> None:
        """Waits while the iterator is far behind, so that memory stays flat."""
        self.batch.append((kind, value))
        if kind == "item" and len(self.batch) < BATCH:
            return
        while not self.is_abandoned.is_set():
            try:
                self.batches.put(self.batch, timeout=PATIENCE)
                break
            except Full:
                continue
        self.batch = []

    def await_iterator(self) -> None:
        """The job runs ahead of its iterator, and must write nothing until that has passed the last item."""
        self.send("all read", None)
        self.may_end.wait()

    def receive(self) -> list[tuple[str, Any]]:
        while True:
            try:
                return self.batches.get(timeout=PATIENCE)
            except Empty:
                continue

    def start(self) -> Callable[[], None]:
        """Returns what stops it."""
        on_notice = self.callback(_native.OnNotice, lambda job, level, _, raw: job.send("notice", (level, text(raw))))
        self.native.v3d_job_on_notice(self.handle, on_notice, None)
        on_progress = self.callback(_native.OnProgress, lambda job, share: job.send("progress", share))
        self.native.v3d_job_on_progress(self.handle, on_progress, None)
        on_all_read = self.callback(_native.OnAllRead, lambda job: job.await_iterator())
        self.native.v3d_job_on_all_read(self.handle, on_all_read, None)
        thread = Thread(target=lambda: self.send("end", self.native.v3d_job_run(self.handle)), daemon=True)

        def stop() -> None:
            atexit.unregister(stop)
            self.is_abandoned.set()
            self.cancel()
            self.may_end.set()
            await_unless_idle(thread)

        atexit.register(stop)
        thread.start()
        return stop

    def __iter__(self) -> Generator[Any, None, None]:
        """Runs it. Closing the iterator early cancels it, and then nothing is written."""
        stop = self.start()
        try:
            while True:
                for kind, value in self.receive():
                    if kind == "item":
                        yield value
                    elif kind == "notice":
                        self.on_notice(*value)
                    elif kind == "progress" and self.on_progress:
                        self.on_progress(value)
                    elif kind == "all read":
                        self.may_end.set()
                    elif kind == "exception":
                        raise value
                    elif kind == "end":
                        self.require(value)
                        return
        finally:
            stop()
