"""Run the benchmark's sections: `python -m benchmarks [SECTION ...]`."""

import argparse
import os
import pkgutil
import platform
from importlib import import_module, metadata
from pathlib import Path

from benchmarks import sections
from benchmarks.measure import Settings

PACKAGES = ("mwcis", "numpy", "networkx", "highspy", "pyscipopt")


def main() -> None:
    available = {
        module.name: import_module(f"{sections.__name__}.{module.name}")
        for module in pkgutil.iter_modules(sections.__path__)
    }
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measure mwcis. Real networks are included if MWCIS_DATA names their folder.",
        epilog="\n".join(f"{name:10} {section.__doc__}" for name, section in available.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="default: all")
    parser.add_argument(
        "--time-limit", type=float, default=10.0, metavar="SECONDS", help="for each run (10)"
    )
    parser.add_argument("--only", default="", metavar="TEXT", help="cases whose name holds TEXT")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in available]:
        parser.error(f"no section {unknown[0]!r}; choose from {', '.join(available)}")
    if not 0 < arguments.time_limit < float("inf"):
        parser.error(f"--time-limit must be positive and finite, not {arguments.time_limit}")
    data = Path(os.environ["MWCIS_DATA"]) if os.environ.get("MWCIS_DATA") else None
    if data and not data.is_dir():
        parser.error(f"MWCIS_DATA is {data}, which is not a folder")

    # The measured processes inherit these, so every solver gets one thread.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    settings = Settings(arguments.time_limit, arguments.only, data)
    print(f"{processor()}, {platform.system()}, Python {platform.python_version()}")
    print(", ".join(f"{package} {metadata.version(package)}" for package in PACKAGES))
    print(f"Time limit {settings.time_limit:g} s; real networks {'on' if data else 'off'}")
    for name in arguments.sections or available:
        print(f"\n## {name}\n\n{available[name].__doc__}\n", flush=True)
        available[name].run(settings)


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


if __name__ == "__main__":
    main()
