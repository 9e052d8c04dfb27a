"""Runs and times processes."""
import os
import shlex
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Optional, Sequence, Union

Word = Union[str, Path]
LONG_ENOUGH = 120  # seconds; a run that long is not repeated


@dataclass
class Timing:
    seconds: float
    megabytes: float
    cores: float  # how many were busy, on average
    stolen: float  # how many the host of a virtual machine withheld


@dataclass
class Command:
    label: str
    words: Sequence[Word]
    output: Optional[Path] = None  # removed before each run

    def text(self) -> str:
        return shlex.join(map(str, self.words))


@dataclass
class Bench:
    build: Path
    val3dity: Optional[Path]
    data: Optional[Path]
    work: Path
    runs: int

    def model(self, name: str) -> Path:
        found = next(self.data.rglob(name), None) if self.data else None
        if not found:
            raise FileNotFoundError(f"--data must name a folder with {name}")
        return found

    def input(self, name: str, content: Iterable[str]) -> Path:
        path, partial = self.work / name, self.work / "partial"
        if not path.exists():
            with partial.open("w", encoding="utf-8") as file:
                file.writelines(content)
            partial.rename(path)
        return path

    def once(self, command: Command) -> Timing:
        if command.output and command.output.is_dir():
            shutil.rmtree(command.output)
        elif command.output:
            command.output.unlink(missing_ok=True)
        # A child of this process would start with its memory, so GNU time stands between.
        usage, stolen, start = self.work / "usage.txt", stolen_seconds(), time.perf_counter()
        words: list[Word] = ["time", "--format=%M %U %S", "--output", usage, *command.words]
        subprocess.run(words, cwd=self.work, check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
        kilobytes, user, system = map(float, usage.read_text().split())
        return Timing(seconds, kilobytes / 1024, (user + system) / seconds, (stolen_seconds() - stolen) / seconds)

    def time(self, *commands: Command, runs: int = 0) -> list[Timing]:
        """The commands take turns, so that a slow spell of the machine hits all of them. The median run counts."""
        timings = [[self.once(command)] for command in commands]
        for _ in range((runs or self.runs) - 1):
            for command, own in zip(commands, timings):
                if own[0].seconds < LONG_ENOUGH:
                    own.append(self.once(command))
        results = [sorted(own, key=lambda timing: timing.seconds)[len(own) // 2] for own in timings]
        for command, median, own in zip(commands, results, timings):
            median.megabytes = max(timing.megabytes for timing in own)
            load = f"{median.cores:6.2f} cores,{median.stolen:5.2f} stolen"
            print(f"  {command.label:<44}{median.seconds:10.3f} s{median.megabytes:8.0f} MB{load}", flush=True)
        return results

    def valid3d(self, label: str, *words: Word, threads: int = 2, report: str = "ours.json") -> Command:
        return Command(label, [self.build / "bin" / "valid3d", *words, "--threads", str(threads), "--report", report])

    def race(self, path: Path, ours: Sequence[str] = (), theirs: Sequence[str] = ()) -> Timing:
        """Both tools check the file and write a JSON report. Returns our time on two threads."""
        alone = self.valid3d("Valid3D, 1 thread", "check", path, *ours, threads=1)
        twin = self.valid3d("", "check", path, *ours, threads=1, report="twin.json")
        commands = [
            alone,
            self.valid3d("Valid3D, 2 threads", "check", path, *ours),
            Command("Valid3D, 1 thread, twice at once", ["sh", "-c", f"{alone.text()} & {twin.text()} && wait $!"]),
        ]
        if self.val3dity:
            commands.append(Command("val3dity", [self.val3dity, path, *theirs, "--report", "theirs.json"]))
        one, two, twice, *others = self.time(*commands)
        ratio("speed, 2 threads to 1", one.seconds / two.seconds)
        ratio("speed, 2 processes to 1", 2 * one.seconds / twice.seconds)
        for other in others:
            ratio("speed to val3dity's, 1 thread", other.seconds / one.seconds)
            ratio("speed to val3dity's, 2 threads", other.seconds / two.seconds)
        return two

    def compare(self, label: str, first: Command, second: Command, *, runs: int = 0) -> None:
        one, other = self.time(first, second, runs=runs)
        ratio(label, other.seconds / one.seconds)


def stolen_seconds() -> float:
    counters = Path("/proc/stat")
    return int(counters.read_text().split()[8]) / os.sysconf("SC_CLK_TCK") if counters.exists() else 0


def ratio(label: str, value: float) -> None:
    print(f"  {label:<44}{value:10.2f} x", flush=True)
