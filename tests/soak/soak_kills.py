"""100 real runs in which robots and proxies are killed, stopped and replaced at random."""

import contextlib
import random
from collections import Counter

import psutil

from lumiswarm.launch import start
from lumiswarm.world import InputError
from lumiswarm.world.adversary.catalog import BUILT_IN
from support import family, final_state, wait_until

PROXIED = [name for name in BUILT_IN if name != "none"]


def torment(swarm, rng, done):
    for _ in range(rng.randint(2, 6)):
        goal = swarm.status()["cycles"] + rng.randint(1, 25)
        standing = wait_until(lambda goal=goal: (now := swarm.status())["cycles"] >= goal and now)
        deed = rng.choice(["kill robot"] * 4 + ["stop robot", "kill proxy", "attach"])
        with contextlib.suppress(psutil.NoSuchProcess):
            if deed == "attach":
                swarm.attach(rng.choice(PROXIED), drop=rng.choice([0, 0.1]))
            else:
                pid = (
                    standing["proxy_pid"] if deed == "kill proxy" else rng.choice(standing["pids"])
                )
                victim = next((process for process in family() if process.pid == pid), None)
                if victim is None:
                    continue
                if deed == "stop robot":
                    victim.suspend()
                    swarm.status()
                    victim.resume()
                else:
                    victim.kill()
            done[deed] += 1


def test_no_wrong_verdict_and_no_process_left():
    done, before = Counter(), set(family())
    for seed in range(100):
        rng = random.Random(seed)
        adversary = rng.choice(list(BUILT_IN))
        faults = {"drop": 0.1, "duplicate": 0.1} if adversary != "none" and seed % 4 == 0 else {}
        with start(
            robots=rng.randint(3, 8),
            adversary=adversary,
            seed=seed,
            pace=0.002,
            timeout=120,
            **faults,
        ) as swarm:
            with contextlib.suppress(InputError):  # the run was over first
                torment(swarm, rng, done)
            result = swarm.wait()
        assert (result.verdict, result.check.verdict) == ("gathered", "holds"), result
        assert {(str(at), color) for at, color in final_state(result.folder)} == {
            (str(result.summary()["point"]), "E")
        }
        assert set(family()) <= before
        done["restarts"] += result.restarts
    print(f"\n100 gathered, through {dict(done)}")
    assert done["restarts"] > 100
