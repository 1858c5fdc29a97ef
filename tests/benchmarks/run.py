"""Measures the figures in docs/benchmarks.rst. Run nothing else beside it.

Every measurement is a new process. One that takes under five seconds is the median of three.
"""

import argparse
import sys
from pathlib import Path

from baseline import beside_the_baseline, targets
from measuring import SWEPT, measure, require_same, squarefree, verdict

Q, GOLDEN = [0, 1], [-1, -1, 1]
# For each degree: the field, and about the norms of the level and of the prime.
NEIGHBOURS = {
    1: (Q, 2000, 100),
    2: (GOLDEN, 5000, 100),
    3: ([1, -2, -1, 1], 5000, 100),
    4: ([1, 1, -3, -1, 1], 3000, 100),
    6: ([-1, -2, 7, 2, -7, -1, 1], 130, 40),
}


PEER_ROWS = [
    ("N = 1062347: genus and T_2, T_3, T_5, T_7", 3, "matrices", [1062347, [2, 3, 5, 7]]),
    ("N = 1062347: genus and T_997", 3, "matrices", [1062347, [997]]),
    ("N = 10000019: genus and T_2", 50, "matrices", [10000019, [2]]),
    ("N = 1062347: rational newforms", 30, "rational_forms", [[1062347], 10]),
    ("124 levels: rational newforms and a_p, p < 1000", 5, "rational_forms", [SWEPT, 1000]),
]


def beside_the_peer(options):
    for title, target, name, arguments in PEER_ROWS:
        ours, two = (measure(name, *arguments, threads=threads) for threads in (1, 2))
        require_same(title, ours.answer, two.answer)
        line = f"{title}: {ours.seconds:.3g} s; two threads {ours.seconds / two.seconds:.2f}×"
        if not options.peer:
            print(f"{line}; ternary-birch left out, as no --peer was given")
            continue
        peer, wanted = measure(name, *arguments, peer=options.peer), ours.answer
        if name == "rational_forms":
            old = measure("oldforms_of_the_peer", *arguments).answer
            wanted = {level: sorted(forms + old[level]) for level, forms in wanted.items()}
        require_same(title, wanted, peer.answer)
        print(f"{line}; ternary-birch {peer.seconds:.3g} s; {verdict(peer.seconds / ours.seconds, target)}")


def neighbours(options):
    for degree, arguments in NEIGHBOURS.items():
        native, slow = (measure("one_neighbour", *arguments, engine) for engine in ("native", "pari"))
        require_same(f"neighbours in degree {degree}", native.answer, slow.answer)
        line = f"one neighbour, degree {degree}: {native.seconds * 1e6:.3g} µs; pari engine {slow.seconds * 1e6:.0f} µs"
        if degree in (2, 3, 4):
            test = measure("one_isometry_test", *arguments).seconds
            ratio = verdict(test / native.seconds, 10 if degree == 2 else 5)
            line += f"; qflllgram and qfisom {test * 1e6:.0f} µs; {ratio}"
        print(line)


def weights(options):
    for level in (231, 389):
        ours, symbols = (measure(name, level, 6, 2) for name in ("new_space", "new_space_by_symbols"))
        require_same(f"level {level} in weight 6", ours.answer, symbols.answer)
        ratio = verdict(symbols.seconds / ours.seconds, 50)
        print(f"weight 6, N = {level}: {ours.seconds:.3g} s; ModularSymbols {symbols.seconds:.3g} s; {ratio}")
    print(f"weight 6, N = 1001: {measure('new_space', 1001, 6, 2).seconds:.3g} s")


def squares(options):
    for level in (900, 2500):
        ours, symbols = (measure(name, level, 2, 7) for name in ("new_space", "new_space_by_symbols"))
        require_same(f"level {level}", ours.answer, symbols.answer)
        ratio = symbols.seconds / ours.seconds
        print(f"square level {level}: {ours.seconds:.3g} s; ModularSymbols {symbols.seconds:.3g} s; {ratio:.0f}×")
    for level in (128**2, 143**2):
        print(f"square level {level}: {measure('new_space', level, 2, 7, False).seconds:.3g} s")


def large(options):
    headline = measure("table", "1..14999", 1000, threads=2)
    require_same("the paper's count", headline.answer, 19663)
    print(f"19663 rational newforms of squarefree level below 15000, two cores: {headline.seconds:.3g} s")
    levels = squarefree(range(5000, 6001))
    bare, one = measure("rational_forms", levels, 1000), measure("table", levels, 1000)
    two = measure("table", levels, 1000, threads=2)
    require_same("the sweep", sum(map(len, bare.answer.values())), one.answer)
    print(
        f"squarefree levels 5000..6000: bare {bare.seconds:.3g} s; sweep {one.seconds / bare.seconds:.2f} of that; "
        f"two processes {one.seconds / two.seconds:.2f}×"
    )
    one, two = (measure("rational_search", [-3, 0, 1], [[179, [160, 1]], [3181, [324, 1]]], threads=t) for t in (1, 2))
    print(
        f"Q(√3), dimension {one.answer[0]}: {one.answer[1]} rational newforms in {one.seconds:.3g} s and "
        f"{one.peak:.0f} MB; two threads {one.seconds / two.seconds:.2f}×"
    )


def growth(options):
    for title, field, level in (("Q", Q, 10**6), ("Q(√5)", GOLDEN, 10**6)):
        base = measure("one_operator", field, level, 11)
        print(f"{title}, level {level}, prime 11: {base.seconds:.3g} s, {base.growth:.0f} MB")
        for what, arguments in (("level", (10 * level, 11)), ("prime", (level, 110))):
            other = measure("one_operator", field, *arguments)
            print(
                f"  ten times the {what}: time {other.seconds / base.seconds:.1f}×, "
                f"memory {other.growth / base.growth:.1f}×"
            )


def long_loops(options):
    for title, field in (("Q", Q), ("Q(√5)", GOLDEN)):
        result = measure("many_levels", field, 10000)
        print(f"{title}, 10000 levels in {result.seconds:.3g} s; MB after each thousand: {result.answer}")


def plot(options):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for title, field, colour in (("Q", Q, "C0"), ("Q(√5)", GOLDEN, "C1")):
        levels = [10**3, 10**4, 10**5, 10**6]
        times = [measure("one_operator", field, level, 11).seconds for level in levels]
        axes.loglog(levels, times, "o-", color=colour, label=f"{title}: new space and T at norm 11")
        levels = [10**3, 10**4, 10**5, 5 * 10**5]
        times = [measure("rational_search_at_prime", field, level).seconds for level in levels]
        axes.loglog(levels, times, "s--", color=colour, label=f"{title}: rational newforms")
    axes.set(xlabel="norm of the prime level", ylabel="seconds, one thread")
    axes.grid(alpha=0.3)
    axes.legend()
    options.plot.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(options.plot, dpi=100)
    print(f"wrote {options.plot}")


def main():
    own = beside_the_peer, neighbours, weights, squares, large, growth, long_loops, plot
    parts = {part.__name__: part for part in (targets, beside_the_baseline, *own)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", help="an interpreter that can import ternary_birch, such as 'sage -python'")
    parser.add_argument("--baseline", help="a git revision to compare with, such as c4c5970")
    parser.add_argument("--rows", help="of the parts with a baseline, only the rows whose titles match this pattern")
    parser.add_argument("--plot", type=Path, default=Path("build/time_against_level.png"))
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    for name in options.only:
        parts[name](options)


if __name__ == "__main__":
    main()
