# SPDX-License-Identifier: LGPL-2.1-or-later
"""The examples. They run in real time."""

import array
import socket
import subprocess
import wave
from concurrent.futures import ThreadPoolExecutor

from common import BUILD, ROOT, Case, main, plugin_environment

RTP_CALL = ROOT / "examples/rtp-call.sh"


def rtp_environment():
    with socket.socket(type=socket.SOCK_DGRAM) as up, \
            socket.socket(type=socket.SOCK_DGRAM) as down:
        up.bind(("127.0.0.1", 0))
        down.bind(("127.0.0.1", 0))
        return dict(plugin_environment(),
                    UPLINK_PORT=str(up.getsockname()[1]),
                    DOWNLINK_PORT=str(down.getsockname()[1]))


class Examples(Case):
    def test_core_call(self):
        output = self.run_program(BUILD / "examples/core-call").stdout
        self.assertIn("ECALLEXAMPLE02020 is at 48.00000, 11.00000", output)

    def run_head_unit(self, program, microphone, speaker):
        return self.run_program(program, microphone, speaker,
                                env=plugin_environment()).stdout.splitlines()

    def test_head_units(self):
        self.launch("audiotestsrc num-buffers=100 ! wavenc "
                    "! filesink location=microphone.wav")
        calls = [line for number in (1, 2) for line in (
            f"Call {number} has connected", "Sending data, please wait",
            f"The operator has MSD 1, latitude 48.00{number}",
            "You can speak now")]
        programs = (BUILD / "examples/head-unit",
                    ROOT / "examples/head-unit.py")
        with ThreadPoolExecutor(4) as pool:
            runs = [(
                pool.submit(self.run_head_unit, program, "microphone.wav",
                            f"{program.name}.wav"),
                pool.submit(self.run_head_unit, program, "gone.wav",
                            "/dev/full"),
            ) for program in programs]
        for program, (whole, broken) in zip(programs, runs):
            self.assertEqual(whole.result(), calls)
            self.assertEqual(broken.result(), [
                "Going on without the microphone", *calls])
            with wave.open(f"{self.folder / program.name}.wav") as speaker:
                self.assertEqual(speaker.getparams()[:3], (2, 2, 48000))
                heard = array.array("h", speaker.readframes(10**7))
            self.assertFalse(any(heard[96000:4 * 96000]))
            self.assertGreater(max(heard[-20000:]), 2000)

    def test_rtp(self):
        for codec in ("amr", "pcma"):
            with self.subTest(codec):
                output = self.run_program(
                    RTP_CALL, codec, env=rtp_environment()).stdout
                self.assertEqual(output.count("ECALLEXAMPLE02020"), 1)
                self.assertEqual(output.count("result=(string)ok"), 2)

    def test_python_psap(self):
        environment = rtp_environment()
        with subprocess.Popen(ROOT / "examples/psap.py", env=environment,
                              stdout=subprocess.PIPE, text=True) as psap:
            try:
                self.assertIn("Waiting", psap.stdout.readline())
                self.run_program(RTP_CALL, "pcma", "ivs", env=environment)
                self.assertEqual(psap.wait(60), 0)
            finally:
                psap.kill()
            self.assertIn("vin: ECALLEXAMPLE02020", psap.stdout.read())


if __name__ == "__main__":
    main()
