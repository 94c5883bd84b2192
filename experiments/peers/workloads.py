"""What is measured: pairs of data sets, and the variants of the join that run on each."""

import hashlib
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Variant:
    name: str
    k: int = 5
    threads: int = 1
    buffer: str = ""  # empty for everything in memory
    isa: str = ""  # empty for the widest that the processor has


ONE_THREAD = Variant("1 thread")
TWO_THREADS = Variant("2 threads", threads=2)
LARGE_K = (Variant("k=100", k=100), Variant("k=1000", k=1000))
BUFFERS = (Variant("50% buffer", buffer="50%"), Variant("10% buffer", buffer="10%"))
AVX2 = Variant("AVX2", isa="avx2")
SCALAR = Variant("plain C", isa="scalar")
HEADLINE = (ONE_THREAD, TWO_THREADS)
ALL_VARIANTS = (*HEADLINE, *LARGE_K, *BUFFERS, AVX2, SCALAR)

COSINE = ("--metric", "cosine")
SQRT_COSINE = ("--sqrt", *COSINE)
FULL_SPECTRA = "standin-spectra-full"


@dataclass(frozen=True)
class Source:
    """Arguments of `knnjoin gen`, or a file or folder."""

    generator: tuple[str, ...] = ()
    path: Path | None = None

    def identity(self) -> str:
        digest = hashlib.sha256(repr(self.generator).encode())
        if self.path is not None:
            files = sorted(self.path.rglob("*")) if self.path.is_dir() else [self.path]
            for file in filter(lambda entry: not entry.is_dir(), files):
                with file.open("rb") as stream:
                    digest.update(hashlib.file_digest(stream, "sha256").digest())
        return digest.hexdigest()[:16]


@dataclass(frozen=True)
class Workload:
    name: str
    r: Source
    s: Source
    preparation: tuple[str, ...] = ()
    variants: tuple[Variant, ...] = ALL_VARIANTS
    screened_as: str = ""  # a workload with the same S and like rows, whose screening serves
    with_peers: bool = True  # false where only our memory is of interest


def generated(scale: float) -> list[Workload]:
    def pair(kind: str, r_rows: int, s_rows: int, *shape: str) -> tuple[Source, Source]:
        def source(rows: int, seed: str) -> Source:
            return Source(
                (kind, "--rows", str(max(1, round(rows * scale))), "--seed", seed, *shape)
            )

        return source(r_rows, "1"), source(s_rows, "2")

    def uniform(r_rows: int, s_rows: int, nnz: int, dims: int = 10_000) -> tuple[Source, Source]:
        return pair("uniform", r_rows, s_rows, "--nnz", str(nnz), "--dims", str(dims))

    spectra = pair("spectra", 5_000, 207_804)
    return [
        Workload("uniform-20", *uniform(50_000, 100_000, 20)),
        Workload("uniform-100", *uniform(10_000, 50_000, 100)),
        Workload("uniform-400", *uniform(2_000, 50_000, 400)),
        Workload("standin-spectra-raw", *spectra),
        Workload("standin-spectra-cosine", *spectra, SQRT_COSINE),
        Workload("zipf", *pair("zipf", 10_000, 200_000, "--dims", "100000")),
        Workload(
            FULL_SPECTRA,
            *pair("spectra", 35_236, 207_804),
            variants=HEADLINE,
            screened_as="standin-spectra-raw",
        ),
        Workload(
            "huge-dimensions",
            *uniform(10_000, 50_000, 100, dims=2**31 - 1),
            variants=(ONE_THREAD,),
            with_peers=False,
        ),
    ]


def from_corpus(folder: Path) -> list[Workload]:
    mixed = Source(path=folder / "mixed")
    news_test = Source(path=folder / "text" / "20ng_test_bow.npz")
    news_train = Source(path=folder / "text" / "20ng_train_bow.npz")
    names = Source(path=folder / "text" / "names_tfidf.npz")
    return [
        Workload("mixed-raw", mixed, mixed),
        Workload("mixed-cosine", mixed, mixed, SQRT_COSINE),
        Workload("newsgroups", news_test, news_train, COSINE),
        Workload("names", names, names),
    ]
