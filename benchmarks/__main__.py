"""`make bench`, or `make bench ONLY="latency decode"`. Run it on an otherwise idle machine."""

import sys
from importlib import import_module

ALL = (
    *("age", "latency", "footprint", "arrays", "convert", "decode", "growth", "maps", "mosaic"),
    *("placing", "vectors", "drawings", "overlays", "trips", "export_day", "fleet", "soak"),
    *("battery", "online"),
)


def main() -> None:
    print("| Work | gnssd | Peer | gnssd ÷ peer |\n|---|---|---|---|", flush=True)
    for name in sys.argv[1:] or ALL:
        for work, ours, peers, unit in import_module(f"benchmarks.{name}").measure():
            peer = "" if peers is None else f"{peers:.3g} {unit}"
            ratio = f"{ours / peers:.2f}" if peers else ""
            figure = f"{ours:.3g}" if ours < 1000 else f"{ours:.0f}"
            print(f"| {work} | {figure} {unit} | {peer} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()
