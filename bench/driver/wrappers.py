"""The figures that the Go and Java benchmarks leave in go.csv and java.csv."""

from dataclasses import dataclass

from .paths import OUTPUT
from .table import Table, read_csv

# The k of both benchmarks.
K = 4096
LANGUAGES = ("go", "java")


def lines(language: str) -> Table:
    """Empty until `make bench-<language>` has run."""
    path = OUTPUT / f"{language}.csv"
    return read_csv(path) if path.exists() else []


@dataclass(frozen=True)
class Entry:
    """One line of such a file."""

    language: str
    subject: str
    threads: int

    def ns(self) -> float:
        """Nanoseconds per value."""
        rows = {(row["subject"], row["threads"]): row for row in lines(self.language)}
        return float(rows[self.subject, self.threads]["ns_per_value"])


GO_WRITER = Entry("go", "Go Writer", 1)
GO_FROM_C = Entry("go", "C writer", 1)
GO_OBSERVE = Entry("go", "Go Observe", 2)
PROMETHEUS = Entry("go", "Prometheus Summary", 2)
JAVA_WRITER = Entry("java", "Java Writer.update", 1)
JAVA_APACHE = Entry("java", "datasketches-java classic", 1)
