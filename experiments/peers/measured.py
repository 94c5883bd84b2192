"""What has been measured of one workload. Each is one JSON file, rewritten after every step."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from matrices import write_json
from peer_run import PeerRun
from workloads import Variant

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Pair:
    """A run of `tuned`, and the peer's run of the same k and threads in the same round."""

    variant: str
    round: int
    ours: dict[str, Any]  # from the record of `knnjoin join --stats`
    peer: PeerRun | None


@dataclass
class Result:
    workload: str
    conditions: str  # a hash of the machine, the peers' versions, the data and the time cap
    build: str  # a hash of the program that ran the pairs
    r_rows: int
    s_rows: int
    multiply_adds: int
    screening: list[PeerRun] = field(default_factory=list)
    pairs: list[Pair] = field(default_factory=list)

    def of(self, variant: Variant) -> list[Pair]:
        return [pair for pair in self.pairs if pair.variant == variant.name]

    def ratios(self, variant: Variant) -> list[float]:
        """The peer's time over ours, pair by pair."""
        return [
            pair.peer.seconds(self.r_rows) / pair.ours["kernel_wall_s"]
            for pair in self.of(variant)
            if pair.peer
        ]

    def time_ratios(self, over: Variant, under: Variant) -> list[float]:
        """Our time in one variant over that in another, round by round."""
        below = {pair.round: pair.ours["kernel_wall_s"] for pair in self.of(under)}
        return [p.ours["kernel_wall_s"] / below[p.round] for p in self.of(over) if p.round in below]

    def sampled(self, variant: Variant) -> bool:
        return any(pair.peer and pair.peer.rows < self.r_rows for pair in self.of(variant))

    def save(self, folder: Path) -> None:
        write_json(folder / f"{self.workload}.json", {"format": FORMAT_VERSION, **asdict(self)})


def load_result(folder: Path, workload: str) -> Result | None:
    path = folder / f"{workload}.json"
    if not path.exists():
        return None
    fields = json.loads(path.read_text())
    if fields.pop("format", None) != FORMAT_VERSION:
        raise ValueError(f"{path}: not a result of format {FORMAT_VERSION}")
    fields["screening"] = [PeerRun(**run) for run in fields["screening"]]
    fields["pairs"] = [
        Pair(**{**pair, "peer": pair["peer"] and PeerRun(**pair["peer"])})
        for pair in fields["pairs"]
    ]
    return Result(**fields)
