"""Compares `knnjoin identify` with Comet on yeast spectra, and tests its error rate with traps."""

import math
import random
import re
from collections import Counter
from itertools import takewhile
from pathlib import Path

from sweeps import Bench, bench_for, parser_for, print_beside
from time_identify import (
    HIGH_RESOLUTION,
    Search,
    comet_command,
    our_command,
    read_comet,
    read_ours,
    run,
)

ION_TRAP_FILES = ["crux_demo.ms2", "crux_random_475.ms2", "percolator_small.ms2"]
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


def run_ours(spectra: Path, proteins: Path, folder: Path, *options: str) -> Search:
    run(our_command(spectra, proteins, *options), folder)
    return read_ours(folder)


def report_traps(spectra: Path, proteins: Path, folder: Path, shuffles: int) -> None:
    """A false match falls into the trap about half of the time, and as often as into its decoys."""
    accepted: Counter[float] = Counter()
    trapped: Counter[float] = Counter()
    mirrored: Counter[float] = Counter()
    alone = 0
    database = folder / "trap.fasta"
    for seed in range(shuffles):
        trap = shuffled_proteome(proteins, seed)
        database.write_text(trap)
        alone += len(run_ours(spectra, database, folder).accepted(0.01))
        database.write_text(proteins.read_text() + "\n" + trap)
        search = run_ours(spectra, database, folder)
        for rate in (0.01, 0.05, 0.1):
            found = search.accepted(rate).values()
            accepted[rate] += len(found)
            cut = min((match.score for match in found), default=math.inf)
            for match in search.matches.values():
                if match.score >= cut and all(TRAP in name for name in match.proteins):
                    (mirrored if match.decoy else trapped)[rate] += 1
    print(f"With a shuffled proteome beside the real one, over {shuffles} shuffles:")
    for rate, count in accepted.items():
        print(
            f"  at {rate:.0%}: {trapped[rate]} of {count} accepted matches are in the trap, "
            f"{trapped[rate] / count:.2%}; about {rate / 2:.2%} are expected, "
            f"and the trap's own decoys have {mirrored[rate]}"
        )
    print(f"  against the shuffled proteomes alone: {alone} accepted at 1%")


def report_mokapot(spectra: Path, proteins: Path, folder: Path) -> None:
    run(["knnjoin", "identify", str(spectra), str(proteins), "-o", "ours.pin"], folder)
    run(["mokapot", "ours.pin", "--train_fdr", "0.05", "--test_fdr", "0.05"], folder)
    count = len((folder / "mokapot.psms.txt").read_text().splitlines()) - 1
    print(f"  mokapot reads the .pin file, and gives its {count} targets a q-value")


def report_albumin(openms: Path, folder: Path) -> None:
    print("The OpenMS runs of bovine serum albumin, against the proteins that come with them:")
    for spectra in sorted(openms.glob("BSA?.mzML")):
        search = run_ours(spectra, openms / "proteins.fasta", folder, "--precursor-window=10ppm")
        best = list(takewhile(lambda match: not match.decoy, search.matches.values()))
        albumin = sum(any("ALBU_BOVIN" in name for name in match.proteins) for match in best)
        print(
            f"  {spectra.name}: {len(best)} targets before the first decoy, "
            f"{albumin} of them albumin"
        )


def report_times(bench: Bench) -> None:
    bench.sweep("identify", "sweep")
    print_beside(bench, "sweep", "knnjoin")
    for line in bench.ranked("sweep", "--column", "peak_rss_bytes", "--kernel", "knnjoin"):
        print(f"{line['point']}: knnjoin takes {float(line['time_most']) / 1e6:.0f} MB")


def compare(bench: Bench, openms: Path, copies: int, shuffles: int) -> None:
    folder = bench.work
    yeast, proteins = folder / "corpus/yeast", folder / "corpus/peptides/yeast.fasta"
    if not proteins.exists():
        raise SystemExit("the yeast proteome is missing; run make corpus")
    sources = [yeast / name for name in ION_TRAP_FILES]
    real = folder / "real.ms2"
    print(f"real: {write_spectra(sources, 1, real)} ion-trap spectra")
    many = folder / "many.ms2"
    print(f"many: {write_spectra(sources, copies, many)}, which repeat those with jitter")
    report_times(bench)
    print("The real ion-trap spectra:")
    report_matches(read_ours(folder / "real"), read_comet(folder / "real"), [0.01, 0.05])
    report_mokapot(real, proteins, folder)
    print("The real spectra of high resolution, too few for 1%:")
    fine = yeast / "smallCalibratible_Yeast.mzML"
    run(comet_command(fine, proteins, folder, HIGH_RESOLUTION), folder)
    report_matches(
        run_ours(fine, proteins, folder, "--high-resolution"), read_comet(folder), [0.05]
    )
    report_traps(real, proteins, folder, shuffles)
    report_albumin(openms, folder)


def main() -> None:
    parser = parser_for(__doc__, "identify")
    parser.add_argument("--copies", type=int, default=14, help="of the spectra in the larger set")
    parser.add_argument("--shuffles", type=int, default=30, help="of the proteome, as traps")
    options = parser.parse_args()
    with bench_for(options) as bench:
        compare(bench, options.data.resolve() / "openms", options.copies, options.shuffles)
    print(f"The records are in {options.output}")


if __name__ == "__main__":
    main()
