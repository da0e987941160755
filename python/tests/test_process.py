"""How the package gets on with threads, signals, forks and pickles, and its command."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading

import ddgp
import numpy as np
import pytest

# None of these would end within hours.
ENDLESS = {
    "census": "ddgp.census('glued', 32, count=1e15)",
    "count_files": "ddgp.count_files(ddgp.generate('glued', 3000, count=1e15))",
    "count_many": "ddgp.count_many(*[np.broadcast_to(it, (10**8, *it.shape[1:])) for it in large.arrays()])",
    "count_backbones": "ddgp.count_backbones(np.broadcast_to(large[0].points, (10**8, 3000, 3)))",
    "augment_files": "ddgp.augment_files(ddgp.generate('backbone', 3000, cutoff=9, count=1e15))",
    "write": "ddgp.write('endless.ddgp', ddgp.generate('glued', 3000, count=1e15))",
    "solve": "ddgp.solve(pairs, np.tile([1.0, 1.01], (len(pairs), 1)), budget=1e18)",
    "an order": "ddgp.Instance([it for it in pairs if (it[0] - it[1]) % 12], k=13, order_budget=1e18)",
    "a silent pipe": "ddgp.count_files('-')",
}
INTERRUPTED = """
import itertools, os, signal, threading, numpy as np, ddgp
large, pairs = ddgp.generate('backbone', 3000, points=True), list(itertools.combinations(range(120), 2))
# The timer is a Python thread, so it fires only if the call has released the GIL.
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    {call}
except KeyboardInterrupt:
    print(ddgp.count([(0, 1)], k=1).count)
"""


@pytest.mark.parametrize("call", ENDLESS.values(), ids=ENDLESS)
def test_ctrl_c_stops_a_call_that_has_released_the_gil(call, folder):
    source, _never_closed = os.pipe()
    script = [sys.executable, "-c", INTERRUPTED.format(call=call)]
    done = subprocess.run(script, stdin=source, capture_output=True, text=True, timeout=60, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (0, "2\n", "")
    assert not (folder / "endless.ddgp").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="only there is the limit enforced")
@pytest.mark.parametrize(
    "call",
    [
        "ddgp.generate('chain', 3000, count=1e9).arrays()",
        "ddgp.count_files(ddgp.generate('chain', 5, count=1e12), threads=1)",
        "ddgp.count_many(np.broadcast_to([[0, 1]], (10**9, 1, 2)), np.zeros((10**9, 0, 2), int))",
    ],
)
def test_too_many_rows_raise_a_memory_error(call):
    used = "int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()"
    script = f"import resource, numpy as np, ddgp; ddgp.count; resource.setrlimit(resource.RLIMIT_AS, ({used} + 4 * 10**7, -1)); {call}"
    few = {**os.environ, "MALLOC_ARENA_MAX": "1", "RAYON_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-c", script], env=few, capture_output=True, text=True, check=False)
    assert done.returncode == 1 and "MemoryError: the" in done.stderr, done.stderr


def results(seed):
    """One of each kind, from calls that use threads."""
    generated = ddgp.generate("clique", 12, count=500, seed=seed, distances=True)
    named = ddgp.Instance([(f"v{u}", f"v{v}") for u, v in generated[0].edges], generated[0].lengths)
    try:
        ddgp.count([("a", "b")])
    except ddgp.Error as error:
        fault = error
    return [
        generated,
        named,
        fault,
        ddgp.count(ddgp.generate("glued", 20_000, seed=seed)[0]),
        ddgp.count_many(*generated.arrays()),
        ddgp.count_files(["data", "nowhere"]),
        ddgp.census("tree", [8, 9], count=100, seed=seed),
        ddgp.explain(named),
        ddgp.augment(named),
        ddgp.solve(named, solutions=2),
        ddgp.solve(named)[0],
    ]


def described(results):
    _, named, fault, *_, census, _, _, solved, _ = results
    return [*map(repr, results), named.edges.tolist(), fault.status, census.svg, solved.points.tolist()]


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
def test_a_forked_worker_can_work_and_its_results_pickle():
    expected = [described(results(seed)) for seed in range(2)]
    running = ddgp.count_pieces(ddgp.generate("tree", 10, count=1e15), 100)
    next(running)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert list(map(described, pool.map_async(results, range(2)).get(60))) == expected
    if (child := os.fork()) == 0:
        try:
            next(running)
        except RuntimeError:
            os._exit(7)
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
    assert next(running)["id"][0] == 101


def test_an_instance_in_any_order_pickles_whole():
    for instance in ddgp.generate("sensor", 25, k=2, count=20, widen=0.01, points=True, radius=0.7):
        copy = pickle.loads(pickle.dumps(instance))
        assert copy.order == instance.order
        assert all(np.array_equal(getattr(copy, it), getattr(instance, it)) for it in ["edges", "lengths", "points"])


def test_threads_may_call_at_once():
    found = {}
    threads = [threading.Thread(target=lambda n=n: found.update({n: described(results(0))})) for n in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert list(found.values()) == [described(results(0))] * 3


def test_the_command_has_its_exit_codes_and_starts_itself_for_scale(command):
    assert command("--version") == f"ddgp {ddgp.__version__}\n"
    assert "unreadable" in command("count nowhere", code=1)
    assert command("count --no-such-flag", code=2) == ""
    assert ",ok," in command("scale --family tree --n 16 --count 10 --repeats 1 --method sweep")


def test_the_command_needs_no_numpy_and_ends_on_ctrl_c():
    script = "import sys; sys.modules['numpy'] = None; from ddgp.__main__ import main; main()"
    line = [sys.executable, "-c", script, "generate", "--family", "tree", "--n", "9", "--count", "1e15"]
    with subprocess.Popen(line, stdout=subprocess.PIPE) as child:
        assert len(child.stdout.read(100)) == 100
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == -signal.SIGINT
