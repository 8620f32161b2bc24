# SPDX-License-Identifier: LGPL-2.1-or-later
"""A right device never fails, and a wrong one never passes, on random lines.

Each seed is one live call in lockstep. ECALL_TEST_SEEDS gives their number.
"""

import array
import json
import os
import random
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

from common import ROOT, TOOL, Case, main, read_links, write_wav

SEEDS = range(int(os.environ.get("ECALL_TEST_SEEDS", 31)))
RATE = 8000
CAR = json.loads((ROOT / "examples/car.json").read_text())
VEHICLE = ("ecallivssrc location=car.json stop-when-done=false"
           " count-messages=true")
PSAP = "ecallfeedbacksrc stop-when-done=false"
SCENARIOS = {
    "psap": "normal pull no-start no-hlack endless-nack resend".split(),
    "ivs": "normal silent never-completes robust bad-msd".split(),
}
CODECS = ["identity", "alawenc ! alawdec", "gsmenc ! gsmdec", "ecallradio"]
MESSAGES = {f"ecall-{name}" for name in "push start nack ack hlack".split()}
# The elements add 0.16 s to the round trip, which is then 2 s at most.
MAX_DELAY_MS = 900


class Call:
    """A call with our own modem as the device, which a fault may change."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.command = chance.choice(["psap", "psap", "ivs"])
        self.scenario = chance.choice(SCENARIOS[self.command])
        self.device, self.options, self.msd = "", [], {}
        longest = chance.choice([200, 500, MAX_DELAY_MS])
        # These are the directions from the device, and to it.
        self.delays = [chance.randint(0, longest) for _ in range(2)]
        self.codecs = [chance.choice(CODECS)] * 2
        if self.codecs[0] == "ecallradio":
            self.codecs = [f"ecallradio band-mode={chance.randrange(8)}"
                           f" seed={seed + way}" for way in range(2)]
        self.lines = [
            f"ecallline delay={delay} seed={seed}"
            f" gain={chance.randint(-12, 0)}"
            f" noise={chance.choice([-120, -60, -50])}"
            f" invert={chance.choice(['true', 'false'])}"
            f" drift={chance.choice([0, 0, chance.randint(-200, 200)])}"
            for delay in self.delays]
        self.echo, self.failing_rules = None, []

    def lose_frames(self):
        self.options.append("--lossy-line")
        for way in range(2):
            if self.codecs[way].startswith("ecallradio"):
                self.codecs[way] += (
                    f" frame-loss={self.chance.uniform(0, 0.35):.2f}")
            else:
                self.drop_out(way, self.chance.randint(0, 8000),
                              self.chance.randint(20, 4000))
                self.lines[way] += (
                    f" dropout-interval={self.chance.choice([0, 9000])}")

    def drop_out(self, way, start_ms, length_ms):
        self.lines[way] += f" dropout-time={start_ms} dropout={length_ms}"

    def arguments(self):
        source, sink = ((VEHICLE, "ecallivssink") if self.command == "psap"
                        else (PSAP, "ecallpsapsink"))
        source += f" {self.device} ! {self.codecs[0]} ! {self.lines[0]}"
        sink = f"{self.codecs[1]} ! {self.lines[1]} ! {sink}"
        if self.echo:
            source += " ! adder name=hybrid"
            sink = (f"tee name=own ! queue ! ecallline {self.echo} ! hybrid."
                    f" own. ! queue ! {sink}")
        return [self.command, "--scenario", self.scenario, "--source", source,
                "--sink", sink, "--max-seconds=70", *self.options,
                *["--msd=car.json"] * (self.command == "ivs")]


def right_call(seed):
    call = Call(seed)
    chance = call.chance
    if chance.random() < 0.4:
        call.lose_frames()
    if chance.random() < 0.3:
        call.echo = (f"gain={chance.randint(-45, -30)}"
                     f" delay={chance.randint(0, 400)}")
    if chance.random() < 0.25:
        call.device += " mode=pull"
        call.options.append("--mode=pull")
    if chance.random() < 0.25 and call.command == "psap":
        call.options.append("--acks=0")
    elif chance.random() < 0.25 and call.command == "ivs":
        call.device += " acks=0"
    return call


def faults(chance):
    """The command, the scenarios that must catch it, the rules of which one
    must fail, and the fault. With no rule named, there must be an error."""
    def script(text, *options):
        return {"device": f'script="{text} silence:99000"',
                "options": list(options)}

    def n(low, high):
        return chance.randint(low, high)

    vehicle, psap = (" ".join(names) for names in SCENARIOS.values())
    with_msd = "normal pull no-hlack endless-nack resend"
    delivering = "normal robust bad-msd"
    return [
        ("psap", "no-start", "push-length", {"device": f"pushes={n(6, 30)}"}),
        ("psap", "no-start pull", "scenario", {"device": "mode=blind"}),
        ("psap", "normal no-hlack", "ivs-stops", {"device": "mode=blind"}),
        ("psap", "endless-nack", "scenario",
         {"device": f"t7={n(1000, 18000)}"}),
        ("psap", "endless-nack", "ivs-stops",
         {"device": f"t7={n(22500, 40000)}"}),
        ("psap", "endless-nack", "restart", {"device": "modulation=fast"}),
        ("psap", "endless-nack", "scenario",
         {"mute": (0, n(6000, 14000), n(3500, 9000))}),
        ("psap", "endless-nack", "restart",
         {"mute": (1, n(4000, 6000), 60000)}),
        ("psap", "normal no-hlack", "ivs-stops",
         {"delay": n(1500, 3000), "options": ["--round-trip=200"]}),
        ("psap", "resend", "resend", {"device": "count-messages=false"}),
        ("psap", "resend", "scenario", {"mute": (1, n(7000, 8500), 60000)}),
        ("psap", with_msd, "", {"mute": (0, 0, 99000)}),
        ("psap", "normal no-hlack resend", "msd-received",
         {"mute": (1, 0, 99000)}),
        ("psap", with_msd, "", {"mute": (1, 0, 99000),
                                "options": ["--lossy-line"]}),
        ("psap", with_msd, "resend", {"msd": {"message-id": n(2, 255)}}),
        ("psap", with_msd, "expected position timestamp vehicle", {
            "options": ["--lossy-line"] * n(0, 1), "msd": chance.choice([
                {"test-call": not CAR["test-call"]}, {"occupants": n(5, 99)},
                {"heading": (CAR["heading"] + n(4, 356)) % 360},
                {"latitude": CAR["latitude"] + n(2, 900) / 1000},
                {"timestamp": n(0, 10**9)}, {"vin": "1" * 17}])}),
        ("psap", vehicle, "", {"options": [f"--max-seconds={n(1, 7)}"]}),
        ("ivs", psap, "", {"options": [f"--max-seconds={n(1, 6)}"]}),
        ("ivs", psap, "", {"mute": (n(0, 1), 0, 99000)}),
        ("ivs", psap, "feedback-order",
         script(f"silence:{n(1, 4000)} ack*{n(3, 9)}")),
        ("ivs", delivering, "scenario", script(f"start*{n(3, 4)} ack*5")),
        ("ivs", delivering, "scenario", script(f"start*5 nack*{n(4, 9)} ack")),
        ("ivs", "normal robust", "scenario", script(
            f"start*5 nack*{n(6, 9)} " + chance.choice([
                f"ack silence:{n(900, 2500)} ack", "hlack:0 hlack:6"]))),
        ("ivs", "normal robust", "", script(
            f"start*5 nack*{n(6, 9)} {chance.choice(['ack', 'hlack:0'])}"
            " hlack:2*5")),
        ("ivs", delivering + " silent", "scenario",
         script(f"start*5 nack*{n(1, 60)}")),
        ("ivs", delivering, "",
         script(f"start*5 nack*{n(1, 60)}", "--lossy-line")),
        ("ivs", "normal robust", "",
         script(f"start*5 nack*{n(1, 45)} hlack:2*5")),
        ("ivs", "normal robust", "feedback-order",
         script(f"start*5 nack*{n(8, 20)} hlack:0*2 ack*{n(1, 5)}")),
        ("ivs", "never-completes", "scenario", script(
            f"start*5 nack*{n(1, 40)}{' hlack:2' * n(0, 1)} hlack:0*5")),
        ("ivs", "never-completes", "scenario",
         {"device": f"t8={n(22500, 40000)}"}),
        ("ivs", "silent", "scenario",
         {"device": f"mode=pull t8={n(22500, 40000)}"}),
    ]


def wrong_call(seed):
    call = Call(seed)
    choices = faults(call.chance)
    call.command, scenarios, rules, fault = choices[seed % len(choices)]
    call.scenario = call.chance.choice(scenarios.split())
    call.device, call.msd = fault.get("device", ""), fault.get("msd", {})
    call.options = fault.get("options", [])
    call.failing_rules = rules.split()
    if call.msd:
        call.options.append("--expect=truth.json")
    if "delay" in fault:
        call.lines[1] += f" delay={fault['delay']}"
    if "mute" in fault:
        call.drop_out(*fault["mute"])
    return call


def with_echo(chance, near, far, gain):
    late = array.array("h", bytes(2 * chance.randint(0, RATE // 2))) + far
    return array.array("h", [
        int((own + gain * other) / (1 + gain))
        for own, other in zip(near, late)])


def choose_span(chance, stored):
    """Returns a random slice of a stored call's samples."""
    # The quiet at a call's end varies in length, and must not change the cuts.
    lines = stored.with_name("events.jsonl").read_text().splitlines()
    seconds = 2 + max(
        (line["stream-time"] / 1e9 for line in map(json.loads, lines)
         if line["message"] in MESSAGES), default=0)
    start, end = sorted(
        int(chance.uniform(0, seconds) * RATE) for _ in range(2))
    return slice(chance.choice([0, start]), chance.choice([None, end + 1]))


def rerecord(chance, stored, path, span):
    """Saves a slice of a stored call's audio as a lab's recorder might."""
    up, down = (link[span] for link in read_links(stored))
    gain = 10 ** (chance.uniform(-45, -15) / 20)
    form = chance.choice(["plain", "echo", "echoes", "mix", "up", "down"])
    channels = {
        "plain": lambda: [down, up],
        "echo": lambda: [with_echo(chance, up, down, gain), down],
        "echoes": lambda: [with_echo(chance, up, down, gain),
                           with_echo(chance, down, up, gain)],
        "mix": lambda: [with_echo(chance, up, down, chance.choice([gain, 1]))],
        "up": lambda: [up],
        "down": lambda: [down],
    }[form]()
    write_wav(path, *channels)
    return form


class Properties(Case):
    def judge(self, folder, *arguments):
        """Returns the exit status, and each rule's verdict and detail."""
        result = subprocess.run(
            [TOOL, *arguments, "--json"], cwd=folder, capture_output=True,
            stdin=subprocess.DEVNULL, text=True, timeout=200)
        self.assertNotRegex(result.stderr, "Sanitizer|CRITICAL|runtime error")
        verdicts = [
            (line["rule"], line["verdict"], line["detail"])
            for line in map(json.loads, result.stdout.splitlines())
            if line["message"] == "ecall-verdict"]
        self.assertTrue(verdicts, result.stderr)
        return result.returncode, verdicts

    def play(self, call, folder):
        """Also checks that the stored call is judged as it was live."""
        (folder / "truth.json").write_text(json.dumps(CAR))
        (folder / "car.json").write_text(json.dumps({**CAR, **call.msd}))
        live = self.judge(folder, *call.arguments(), "--store=calls")
        self.assertEqual(self.judge(folder, "check", "calls"), live)
        return live

    def assert_none(self, outcomes, verdicts, subject):
        self.assertEqual(
            [line for line in verdicts if line[1] in outcomes], [], subject)

    def check_right_call(self, seed, folder):
        call = right_call(seed)
        is_lossy = "--lossy-line" in call.options
        _, verdicts = self.play(call, folder)
        self.assert_none(["fail"] if is_lossy else ["fail", "error"],
                         verdicts, call.arguments())
        # In these two, it is our own vehicle that is wrong.
        if call.scenario in ("bad-msd", "never-completes"):
            return
        [stored] = folder.glob("calls/*/audio.wav")
        for _ in range(3):
            form = rerecord(call.chance, stored, folder / "cut.wav",
                            choose_span(call.chance, stored))
            _, verdicts = self.judge(
                folder, "check", "cut.wav", *["--lossy-line"] * is_lossy)
            self.assert_none(["fail"], verdicts, (form, call.arguments()))

    def check_wrong_call(self, seed, folder):
        call = wrong_call(seed)
        status, verdicts = self.play(call, folder)
        wanted = ({(rule, "fail") for rule in call.failing_rules}
                  or {("scenario", "error"), ("call", "error"),
                      ("run", "error")})
        self.assertTrue(
            status == 1 and wanted & {line[:2] for line in verdicts},
            ([line for line in verdicts if line[1] != "skip"],
             call.arguments()))
        # A recording that starts late still has the faults of these rules.
        failed = {rule for rule, verdict, _ in verdicts if verdict == "fail"}
        for rule in sorted(failed & {"restart", "feedback-order"}
                           & set(call.failing_rules)):
            [stored] = folder.glob("calls/*/audio.wav")
            for cut in (0, call.chance.uniform(0, 2.5)):
                form = rerecord(call.chance, stored, folder / "cut.wav",
                                slice(round(cut * RATE), None))
                _, verdicts = self.judge(folder, "check", "cut.wav")
                self.assert_none(
                    ["pass"], [line for line in verdicts if line[0] == rule],
                    (form, cut, call.arguments()))

    def for_each_seed(self, check):
        def in_own_folder(seed):
            folder = self.folder / str(seed)
            folder.mkdir()
            check(seed, folder)
            shutil.rmtree(folder)

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            results = [pool.submit(in_own_folder, seed) for seed in SEEDS]
        for seed, result in zip(SEEDS, results):
            if result.exception() is not None:
                with self.subTest(seed=seed):
                    result.result()

    def test_a_right_device_never_fails(self):
        self.for_each_seed(self.check_right_call)

    def test_a_wrong_device_never_passes(self):
        self.for_each_seed(self.check_wrong_call)


if __name__ == "__main__":
    main()
