"""Runs and times processes."""
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Optional, Union

Word = Union[str, Path]
LONG_ENOUGH = 10  # seconds; a run that long is not repeated


@dataclass
class Timing:
    seconds: float
    megabytes: float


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

    def once(self, words: Iterable[Word], output: Optional[Path]) -> Timing:
        if output:
            output.unlink(missing_ok=True)
        # A child of this process would start with its memory, so GNU time stands between.
        usage, start = self.work / "usage.txt", time.perf_counter()
        command: list[Word] = ["time", "--format=%M", "--output", usage, *words]
        subprocess.run(command, cwd=self.work, check=True, stdout=subprocess.DEVNULL)
        return Timing(time.perf_counter() - start, int(usage.read_text()) / 1024)

    def time(self, label: str, *words: Word, output: Optional[Path] = None) -> Timing:
        timings = [self.once(words, output)]
        while len(timings) < self.runs and timings[0].seconds < LONG_ENOUGH:
            timings.append(self.once(words, output))
        best = Timing(min(timing.seconds for timing in timings), max(timing.megabytes for timing in timings))
        print(f"  {label:<44}{best.seconds:10.3f} s{best.megabytes:8.0f} MB", flush=True)
        return best

    def valid3d(self, label: str, *words: Word, threads: int = 2) -> Timing:
        return self.time(
            label, self.build / "bin" / "valid3d", *words, "--threads", str(threads), "--report", "ours.json"
        )

    def race(self, path: Path, ours: Iterable[str] = (), theirs: Iterable[str] = ()) -> Timing:
        """Both tools check the file and write a JSON report. Returns our time on two threads."""
        one = self.valid3d("Valid3D, 1 thread", "check", path, *ours, threads=1)
        two = self.valid3d("Valid3D, 2 threads", "check", path, *ours)
        ratio("speed, 2 threads to 1", one.seconds / two.seconds)
        if self.val3dity:
            other = self.time("val3dity", self.val3dity, path, *theirs, "--report", "theirs.json")
            ratio("speed to val3dity's, 1 thread", other.seconds / one.seconds)
            ratio("speed to val3dity's, 2 threads", other.seconds / two.seconds)
        return two


def ratio(label: str, value: float) -> None:
    print(f"  {label:<44}{value:10.2f} x", flush=True)
