"""usage: identify.py PROGRAM DATA_FOLDER

Compares `knnjoin identify` with Comet on the yeast spectra, and tests its error rate with traps.
"""

import math
import random
import re
import statistics
import sys
import tempfile
from collections import Counter
from itertools import takewhile
from pathlib import Path

from searches import HIGH_RESOLUTION, ION_TRAP, Search, run_comet, run_ours, run_timed

ION_TRAP_FILES = ["crux_demo.ms2", "crux_random_475.ms2", "percolator_small.ms2"]
COPIES = 14
PAIRS = 3
ENOUGH_SECONDS = 60
TRAPS = 30
TRAP = "trap_"


def jitter(line: str, shift: float, chance: random.Random) -> str:
    """Moves the precursor by `shift`, and each peak by a little in m/z and a tenth in height."""
    words = line.split()
    if words[0] == "Z":
        return f"Z\t{words[1]}\t{float(words[2]) + shift:.4f}"
    if not words[0][0].isdigit():
        return line
    mz = float(words[0]) + chance.gauss(0, 0.05)
    return f"{mz:.2f} {float(words[1]) * chance.lognormvariate(0, 0.1):.1f}"


def write_spectra(sources: list[Path], copies: int, target: Path) -> int:
    """Numbers the scans anew. Every copy after the first has jitter. Returns their number."""
    chance = random.Random(1)
    scans = [scan for path in sources for scan in re.split(r"(?m)^S\s", path.read_text())[1:]]
    with target.open("w") as out:
        out.write("H\tComments\tfor a benchmark\n")
        for number, scan in enumerate(scans * copies, 1):
            first, *lines = (line for line in scan.splitlines() if line.strip())
            lines = [line for line in lines if line[0] == "Z" or line[0].isdigit()]
            if number > len(scans):
                shift = chance.gauss(0, 0.2)
                lines = [jitter(line, shift, chance) for line in lines]
            print(f"S\t{number}\t{number}\t{first.split()[2]}", *lines, sep="\n", file=out)
    return len(scans) * copies


def shuffled_proteome(proteins: Path, seed: int) -> str:
    chance = random.Random(seed)
    records = []
    for record in ("\n" + proteins.read_text()).split("\n>")[1:]:
        header, *lines = record.splitlines()
        residues = list("".join(lines).replace("*", ""))
        chance.shuffle(residues)
        records.append(f">{TRAP}{header.split()[0]}\n{''.join(residues)}\n")
    return "".join(records)


def report_matches(ours: Search, comet: Search, rates: list[float]) -> None:
    for rate in rates:
        mine, theirs = ours.accepted(rate), comet.accepted(rate)
        both = mine.keys() & theirs.keys()
        same = sum(mine[scan].peptide == theirs[scan].peptide for scan in both)
        print(
            f"  accepted at {rate:.0%}: {len(mine)}, and Comet {len(theirs)}; "
            f"the same peptide for {same} of the {len(both)} that both accept"
        )


def time_both(program: Path, spectra: Path, proteins: Path, folder: Path) -> tuple[Search, Search]:
    pairs: list[tuple[Search, Search]] = []
    while len(pairs) < PAIRS and sum(comet.seconds for _, comet in pairs) < ENOUGH_SECONDS:
        first = run_ours(program, spectra, proteins, folder)
        pairs.append((first, run_comet(spectra, proteins, folder, ION_TRAP)))
    ratios = sorted(comet.seconds / ours.seconds for ours, comet in pairs)
    print(
        f"  {statistics.median(ours.seconds for ours, _ in pairs):.2f} s in "
        f"{max(ours.peak_bytes for ours, _ in pairs) / 1e6:.0f} MB; Comet takes "
        f"{statistics.median(ratios):.1f} times as long ({ratios[0]:.1f} to {ratios[-1]:.1f} "
        f"in {len(pairs)} pairs)"
    )
    return pairs[0]


def report_traps(program: Path, spectra: Path, proteins: Path, folder: Path) -> None:
    """A false match falls into the trap about half of the time, and as often as into its decoys."""
    accepted: Counter[float] = Counter()
    trapped: Counter[float] = Counter()
    mirrored: Counter[float] = Counter()
    alone = 0
    database = folder / "trap.fasta"
    for seed in range(TRAPS):
        trap = shuffled_proteome(proteins, seed)
        database.write_text(trap)
        alone += len(run_ours(program, spectra, database, folder).accepted(0.01))
        database.write_text(proteins.read_text() + "\n" + trap)
        search = run_ours(program, spectra, database, folder)
        for rate in (0.01, 0.05, 0.1):
            found = search.accepted(rate).values()
            accepted[rate] += len(found)
            cut = min((match.score for match in found), default=math.inf)
            for match in search.matches.values():
                if match.score >= cut and all(TRAP in name for name in match.proteins):
                    (mirrored if match.decoy else trapped)[rate] += 1
    print(f"With a shuffled proteome beside the real one, over {TRAPS} shuffles:")
    for rate, count in accepted.items():
        print(
            f"  at {rate:.0%}: {trapped[rate]} of {count} accepted matches are in the trap, "
            f"{trapped[rate] / count:.2%}; about {rate / 2:.2%} are expected, "
            f"and the trap's own decoys have {mirrored[rate]}"
        )
    print(f"  against the shuffled proteomes alone: {alone} accepted at 1%")


def report_mokapot(program: Path, spectra: Path, proteins: Path, folder: Path) -> None:
    run_timed([str(program), "identify", str(spectra), str(proteins), "-o", "ours.pin"], folder)
    mokapot = Path(sys.executable).with_name("mokapot")
    run_timed([str(mokapot), "ours.pin", "--train_fdr", "0.05", "--test_fdr", "0.05"], folder)
    count = len((folder / "mokapot.psms.txt").read_text().splitlines()) - 1
    print(f"  mokapot reads the .pin file, and gives its {count} targets a q-value")


def report_albumin(program: Path, openms: Path, folder: Path) -> None:
    print("The OpenMS runs of bovine serum albumin, against the proteins that come with them:")
    for run in sorted(openms.glob("BSA?.mzML")):
        search = run_ours(
            program, run, openms / "proteins.fasta", folder, "--precursor-window=10ppm"
        )
        best = list(takewhile(lambda match: not match.decoy, search.matches.values()))
        albumin = sum(any("ALBU_BOVIN" in name for name in match.proteins) for match in best)
        print(
            f"  {run.name}: {len(best)} targets before the first decoy, {albumin} of them albumin"
        )


def main(program: Path, data: Path, folder: Path) -> None:
    yeast, proteins = data / "corpus/yeast", data / "corpus/peptides/yeast.fasta"
    if not proteins.exists():
        raise SystemExit(f"{proteins} is missing; run make corpus")
    sources = [yeast / name for name in ION_TRAP_FILES]
    real, many = folder / "real.ms2", folder / "many.ms2"
    print(f"{write_spectra(sources, 1, real)} real ion-trap spectra, on one thread:")
    report_matches(*time_both(program, real, proteins, folder), [0.01, 0.05])
    report_mokapot(program, real, proteins, folder)
    print(f"{write_spectra(sources, COPIES, many)} spectra, which repeat those with jitter:")
    time_both(program, many, proteins, folder)
    print("The real spectra of high resolution, too few for 1%:")
    fine = yeast / "smallCalibratible_Yeast.mzML"
    ours = run_ours(program, fine, proteins, folder, "--high-resolution")
    report_matches(ours, run_comet(fine, proteins, folder, HIGH_RESOLUTION), [0.05])
    report_traps(program, real, proteins, folder)
    report_albumin(program, data / "openms", folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), Path(scratch))
