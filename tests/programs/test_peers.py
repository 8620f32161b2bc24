# SPDX-License-Identifier: LGPL-2.1-or-later
"""The commands psap and ivs, against other people's programs."""

import os
import re
import wave

from capture_case import CaptureCase
from captures import udp
from common import BUILD, EXAMPLE, ROOT, VIN, main, with_extra_plugins
from live import HOST, PATIENCE, QUIET, LiveTool, free_port
from peer_case import PEERS, PeerCase

LOOPBACK_ONLY = BUILD / "tests/programs/libloopback-only.so"


class Peers(PeerCase, CaptureCase):
    def sipp(self, scenario, *arguments):
        return self.start(
            "sipp", "-sf", PEERS / scenario, "-i", HOST, "-ci", HOST,
            "-mi", HOST, "-mp", str(free_port()), "-bind_local", "-nostdin",
            "-timeout", str(PATIENCE), "-timeout_error", *arguments, **QUIET)

    def test_sipp_as_a_vehicle(self):
        self.write("msd.bin", bytes.fromhex(EXAMPLE))
        for transport in ("u1", "t1"):
            psap = self.psap("--calls=3")
            sipp = self.sipp("vehicle.xml", psap.address, "-m", "3",
                             "-t", transport, "-p", str(free_port()))
            self.assertEqual(sipp.wait(), 0)
            self.assertNotIn("RFC", psap.finish())
            self.assertEqual(
                [msd["vin"] for msd in psap.find("msd")], [VIN] * 3)

    def test_sipp_as_an_answering_point(self):
        port = free_port()
        sipp = self.sipp("psap.xml", "-m", "1", "-p", str(port))
        self.wait_for_port(port)
        ivs = self.ivs(f"sip:a@{HOST}:{port}", "--linger=2")
        self.assertNotIn("RFC", ivs.finish())
        self.assertEqual(sipp.wait(), 0)
        self.assertEqual(
            [msd["message-id"] for msd in ivs.find("msd")], [1, 2])

    def test_baresip_plays_an_uplink(self):
        with wave.open(str(self.folder / "up.wav"), "wb") as recording:
            recording.setparams((1, 2, 8000, 0, "NONE", ""))
            recording.writeframes(self.uplink.tobytes())
        self.write("accounts", f"<sip:car@{HOST}>;regint=0\n")
        self.write("config", "\n".join([
            f"sip_listen {HOST}:0", f"net_interface {HOST}",
            "audio_source aufile,up.wav", "audio_player aubridge,none",
            "module_path /usr/lib/baresip/modules", "module g711.so",
            "module aufile.so", "module aubridge.so", "module_tmp account.so",
            "module_app menu.so", ""]))
        psap = self.psap()
        self.start("baresip", "-f", self.folder, "-e",
                   f"/dial sip:a@{psap.address}", **QUIET,
                   env={**os.environ, "LD_PRELOAD": str(LOOPBACK_ONLY)})
        self.assertEqual(psap.wait("msd")["vin"], VIN)

    def test_registered_at_kamailio(self):
        server = self.kamailio(PEERS / "registrar.cfg")
        self.write("password", "\ufeffopen sesame\r\n")
        psap = self.psap(
            f"--register=sip:psap@{server}", "--password-file=password")
        psap.wait("registered")

        def dial(password, status):
            ivs = self.ivs(
                f"sip:psap@{server}", f"--register=sip:car@{server}",
                "--linger=60", "--store=calls",
                env={**with_extra_plugins(),
                     "GST_ECALL_SIP_PASSWORD": password})
            if status == 0:
                ivs.wait("call", state="connected")
                psap.type("request")
                psap.wait("msd", method="INFO")
                psap.finish(interrupt=True)
            text = ivs.finish(status) + str(ivs.events)
            self.assertNotIn(password, text)
            return text

        self.assertIn("password was refused", dial("guess", 1))
        self.assertIn("the far end hung up", dial("open sesame", 0))
        self.assertIn("404", dial("open sesame", 1))

    def test_two_behind_a_dispatcher(self):
        live_tools = [self.psap("--max-calls", limit) for limit in "19"]
        self.write("dispatcher.list", "".join(
            f"1 sip:{live_tool.address}\n" for live_tool in live_tools))
        server = self.kamailio(ROOT / "examples/dispatcher.cfg")
        cars = [self.ivs("urn:service:test.sos.ecall", "--proxy", server,
                         "--linger=60") for _ in range(4)]
        for car in cars:
            car.wait("ack", received=True)
        for car in cars:
            car.finish(interrupt=True)
        for live_tool, count in zip(live_tools, (1, 3)):
            live_tool.wait("call", count, detail="the far end hung up")

    def test_tshark_reads_what_we_send(self):
        psap = self.psap("--calls=1", "--store=calls")
        ivs = self.ivs(f"sip:a@{psap.address}", "--linger=2")
        ivs.wait("call", state="connected")
        psap.type("request")
        psap.finish()
        log = next(self.folder.glob("calls/*/sip.txt")).read_bytes()
        messages = re.split(rb"(?:^|\n)# \w+ \d+ \d+\n", log[:-1])[1:]
        self.capture([(n, udp((HOST, 5060), (HOST, 5060), data))
                      for n, data in enumerate(messages)])
        self.assertEqual(
            sorted(row[0] for row in self.tshark("a.pcap", "sip.CSeq.method")),
            ["ACK", "BYE", "BYE", *["INFO"] * 4, "INVITE", "INVITE"])
        # tshark says that of any binary body, which the two MSDs are.
        self.assertEqual(
            self.tshark("a.pcap", "_ws.expert.message",
                        where='_ws.expert.severity >= "warning"'),
            [["Trailing stray characters"]] * 2)
        self.assertEqual(self.tool("decode", "a.pcap").stderr, "")

    def test_sound_devices(self):
        environment = self.start_pulseaudio(os.environ, "up", "down")
        psap = LiveTool(
            self, "psap", "--calls=1", "--source=pulsesrc device=up.monitor",
            "--sink=pulsesink device=down", env=environment)
        psap.wait("call", state="connected")
        LiveTool(self, "ivs", "--source=pulsesrc device=down.monitor",
                 "--sink=pulsesink device=up", "--linger=2", "--msd", EXAMPLE,
                 env=environment).finish()
        psap.finish()
        self.assertEqual(psap.msds(), [("in-band", 1)])


if __name__ == "__main__":
    main()
