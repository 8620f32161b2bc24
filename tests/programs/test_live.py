# SPDX-License-Identifier: LGPL-2.1-or-later
"""The commands psap and ivs, against each other."""

import array
import json
import random
import resource
import select
import struct
import threading
import wave

from common import EXAMPLE, VIN, main
from live import HOST, LiveCase, LiveTool, udp_socket

CODECS = {"pcma": "PCMA", "pcmu": "PCMU", "g722": "G722", "gsm": "GSM",
          "amr-be": "AMR", "amr-oa": "AMR", "amr-wb-be": "AMR-WB",
          "amr-wb-oa": "AMR-WB"}


class BadNetwork(threading.Thread):
    """Stands between two ends. Loses the first of each SIP message, sends
    the others twice, and loses 5 % of the RTP."""

    def __init__(self, port):
        super().__init__(daemon=True)
        self.sip, self.rtp = udp_socket(), udp_socket()
        self.ends = {self.sip: [(HOST, port), None], self.rtp: [None, None]}
        self.seen, self.chance = set(), random.Random(1)
        self.port, self.running = self.sip.getsockname()[1], True
        self.start()

    def pass_sip(self, data, from_psap):
        own = b"m=audio %05d" % self.rtp.getsockname()[1]
        if (at := data.find(b"m=audio ")) >= 0:
            self.ends[self.rtp][not from_psap] = (
                HOST, int(data[at + 8:at + 13]))
            data = data[:at] + own + data[at + 13:]
        data = data.replace(b"Contact: <sip:ecall@127.0.0.1",
                            b"Contact: <sip:ecall@192.0.2.111")
        copies = 2 * (data in self.seen)
        self.seen.add(data)
        return data, copies

    def run(self):
        while self.running:
            for port in select.select(list(self.ends), [], [], 0.2)[0]:
                data, source = port.recvfrom(65536)
                ends, copies = self.ends[port], self.chance.random() > 0.05
                if port == self.sip:
                    ends[1] = source if source != ends[0] else ends[1]
                    data, copies = self.pass_sip(data, source == ends[0])
                for _ in range(copies * (None not in ends)):
                    port.sendto(data, ends[source == ends[0]])
        self.sip.close()
        self.rtp.close()


class Live(LiveCase):
    def test_every_codec_by_both_routes(self):
        def check(codec):
            psap = self.psap("--calls=1")
            ivs = self.ivs(f"sip:psap@{psap.address}", "--codec", codec,
                           "--linger=60")
            psap.wait("call", state="connected", detail=CODECS[codec])
            ivs.wait("call", state="connected")
            psap.type("request")
            psap.wait("msd", method="INFO")
            psap.type("request 1 in-band")
            self.assertEqual(psap.wait("msd", via="in-band")["vin"], VIN)
            psap.type("clear-down")
            ivs.finish()
            psap.finish()
            self.assertEqual(sorted(set(psap.msds())),
                             [("in-band", 3), ("sip", 1), ("sip", 2)])
            ivs.wait("call", detail="the answering point sent clear-down")

        self.side_by_side(check, list(CODECS))

    def test_routes_and_transports(self):
        def check(case):
            host, transport, psap_via, ivs_via, mode, expected = case
            if host != HOST and not self.has_ipv6():
                self.skipTest("there is no IPv6 on loopback")
            psap = self.psap("--calls=1", "--via", psap_via, mode, host=host)
            ivs = self.ivs(f"sip:a@{psap.address};transport={transport}",
                           "--via", ivs_via, "--linger=1", mode)
            failed = (psap_via, ivs_via) == ("in-band", "sip")
            self.assertEqual("lab code tables" in ivs.finish(int(failed)),
                             ivs_via != "sip")
            psap.finish()
            self.assertEqual(psap.msds(), [(via, 1) for via in expected])
            psap.wait("call", state="ended", detail="the far end hung up")

        push, pull = "--mode=push", "--mode=pull"
        self.side_by_side(check, [
            (HOST, "udp", "auto", "auto", push, ["sip"]),
            (HOST, "tcp", "sip", "sip", push, ["sip"]),
            (HOST, "udp", "in-band", "sip", push, ["sip"]),
            (HOST, "tcp", "in-band", "auto", push, ["sip", "in-band"]),
            (HOST, "udp", "auto", "in-band", pull, ["in-band"]),
            ("[::1]", "udp", "auto", "in-band", push, ["in-band"]),
            ("[::1]", "tcp", "auto", "auto", push, ["sip"]),
        ])

    def test_bad_network_and_garbage(self):
        psap = self.psap("--via=in-band", "--calls=1")
        network = BadNetwork(psap.port)
        self.addCleanup(setattr, network, "running", False)
        ivs = self.ivs(f"sip:a@{HOST}:{network.port}", "-c", "amr",
                       "--linger=60")
        psap.wait("push")
        chance = random.Random(2)
        with udp_socket() as stranger:
            for number in range(500):
                rtp = struct.pack("!BBH", 0x80, 98, 7 * number)
                stranger.sendto(rtp + chance.randbytes(40),
                                network.ends[network.rtp][0])
                stranger.sendto(chance.randbytes(number), (HOST, psap.port))
        psap.wait("done", result="ok")
        psap.type("request")
        psap.wait("msd", via="in-band", count=2)
        ivs.finish(interrupt=True)
        psap.finish()
        self.assertEqual(
            psap.msds(), [("sip", 1), ("in-band", 1), ("in-band", 2)])

    def test_store_survives_a_kill(self):
        psap = self.psap("--store=calls")
        self.ivs(f"sip:a@{psap.address}", "--linger=0").finish()
        self.ivs(f"sip:a@{psap.address}", "--via=in-band")
        psap.wait("ack", direction="sent", count=2)
        psap.process.kill()
        psap.finish(-9)
        first, second = sorted((self.folder / "calls").iterdir())
        self.assertEqual(
            (first / "msd-1.bin").read_bytes().hex().upper(), EXAMPLE)
        self.assertEqual(
            [(msd["via"], msd["vin"])
             for msd in self.received_msds("decode", "calls")],
            [("sip", VIN), ("in-band", VIN)])
        self.assertRegex(self.tool("decode", second).stdout,
                         "(?s)channel 1 .*push.*channel 2 .*START")
        (second / "audio.wav").unlink()
        self.assertIn(VIN, self.tool("decode", second).stdout)
        manifest = json.loads((first / "call.json").read_text())
        (first / "call.json").write_text(json.dumps(manifest), "utf-16")
        self.assertIn(VIN, self.tool("decode", first).stdout)
        (first / "call.json").write_text(
            json.dumps({**manifest, "version": 2}))
        self.assertIn('"version" is 2', self.refusal("decode", first))

    def test_no_ack_for_what_cannot_be_stored(self):
        psap = self.psap("--store=calls")
        self.ivs(f"sip:a@{psap.address}", "--linger=0").finish()
        psap.wait("call", state="ended")
        resource.prlimit(psap.process.pid, resource.RLIMIT_FSIZE, (400, 400))
        ivs = self.ivs(f"sip:a@{psap.address}")
        ivs.wait("ack", received=False)
        psap.wait("msd", via="in-band")
        psap.wait("voice", muted=False)
        ivs.finish(1, interrupt=True)
        psap.finish(interrupt=True)
        self.assertEqual(psap.find("ack", direction="sent")[2:], [])
        first = min((self.folder / "calls").iterdir())
        self.assertIn(VIN, self.tool("decode", first).stdout)

    def test_speech_passes_the_gate(self):
        with wave.open(str(self.folder / "a !b.wav"), "wb") as speech:
            speech.setparams((1, 2, 16000, 0, "NONE", ""))
            speech.writeframes(struct.pack("<16h", *[300] * 8, *[-300] * 8)
                               * 30000)
        psap = self.psap(
            "--calls=1", "--speech-sink=heard.wav", "--store=calls")
        self.ivs(f"sip:a@{psap.address}", "--via=in-band", "--linger=3",
                 "--speech-source=a !b.wav").finish()
        psap.finish()
        with wave.open(str(self.folder / "heard.wav")) as heard:
            samples = array.array("h", heard.readframes(10**6))
        self.assertEqual(max(samples[20000:40000]), 0)
        self.assertGreater(min(max(samples[at:at + 80])
                               for at in range(-8000, -4000, 80)), 200)
        [call] = (self.folder / "calls").iterdir()
        with wave.open(str(call / "audio.wav")) as line:
            uplink = array.array("h", line.readframes(16000))[8000::2]
        self.assertGreater(sum(abs(sample) < 20 for sample in uplink), 2000)

    def test_console_and_signals(self):
        psap = self.psap()
        cars = [self.ivs(f"sip:a@{psap.address}", "--linger=60")
                for _ in range(3)]
        for car in cars:
            car.wait("call", state="connected")
        for command in ("hangup 2", "hangup 9", "dance", "clear-down", "list"):
            psap.type(command)
        psap.wait("call", state="up", count=2)
        self.assertEqual(
            [call["number"] for call in psap.find("call", state="up")], [1, 3])
        self.assertRegex(psap.finish(interrupt=True),
                         "(?s)no such call.*no such command.*in-band MSD")
        for car in cars:
            car.finish()
            car.wait("call", detail="the far end hung up")

    def test_lockstep_with_a_modem_in_the_description(self):
        psap = LiveTool(
            self, "psap", "--calls=1", "--sink=ecallivssink",
            f"--source=ecallivssrc msd={EXAMPLE} stop-when-done=false")
        psap.finish()
        self.assertEqual(psap.msds(), [("in-band", 1)])
        self.assertIn("no element", self.refusal(
            "psap", "--source=nosuchsrc", "--sink=fakesink"))
        self.assertIn("gone.wav", self.refusal(
            "psap", "--source=filesrc location=gone.wav ! wavparse",
            "--sink=fakesink"))

    def test_acks(self):
        for options, expected in (([], 5), (["--acks=0"], 0),
                                  (["--acks=0", "--scenario=no-hlack"], 5)):
            psap = LiveTool(
                self, "psap", "--calls=1", "--sink=ecallivssink", *options,
                f"--source=ecallivssrc msd={EXAMPLE} stop-when-done=false")
            psap.finish()
            self.assertEqual(len(psap.find("ack")), expected)
            self.assertEqual(
                len(psap.find("hlack")), 0 if len(options) > 1 else 5)
        self.assertIn("--acks", self.refusal("psap", "--acks=x", status=2))

    def test_emergency_addresses(self):
        with udp_socket() as proxy:
            through = f"--proxy={HOST}:{proxy.getsockname()[1]}"
            for address in (
                "sip:112@127.0.0.1", "SIP:911@127.0.0.1:9", "999@127.0.0.1",
                "sip:%31%312@127.0.0.1", "sip:+49-112@127.0.0.1", "tel:112",
                "sip:9911;phone-context=a@127.0.0.1", "sip:000@127.0.0.1",
                "urn:service:sos", "URN:Service:SOS.ecall.manual",
                "sip:sos@127.0.0.1", "112@127.0.0.1:9", "sos@127.0.0.1:9",
                "+49112@127.0.0.1:9;transport=tcp", "911@[::1]", "112:9",
                "sip://112@127.0.0.1:9", "sip:*31%23112@127.0.0.1",
                "sip:112,,1@127.0.0.1", "tel:112;phone-context=+49",
                "1911@127.0.0.1:9", "*67911@127.0.0.1", "141999@127.0.0.1",
                "112p1@127.0.0.1", "112W@127.0.0.1", "112*@127.0.0.1",
                "112%09@127.0.0.1", "%2331%23112@127.0.0.1",
                "sip:urn%3Aservice%3Asos@127.0.0.1",
            ):
                with self.subTest(address):
                    self.assertIn("--allow-emergency", self.refusal(
                        "ivs", address, through, "--msd=01"))
            self.assertFalse(select.select([proxy], [], [], 0)[0])
        psap = self.psap()
        for arguments in (("urn:service:test.sos.ecall",),
                          ("sip:1120@a.test",), ("psap@a.test:112",),
                          ("3115@a.test",), ("112psap@a.test",),
                          ("urn:service:sos.ecall", "--allow-emergency")):
            self.ivs(*arguments, "--proxy", psap.address,
                     "--linger=0").finish()

    def test_wrong_usage(self):
        psap = self.psap()
        for arguments, status, cause in (
            (("psap", "--listen", psap.address), 1, "already in use"),
            (("psap", "--source=a"), 2, "go together"),
            (("psap", "--codec=evs"), 2, "unknown codec"),
            (("psap", "--rtp-ports=9-9"), 2, "even port"),
            (("psap", "--speech-source=gone.wav"), 1, "--speech-source"),
            (("psap", "--register=sip:a:b@127.0.0.1"), 2, "--password-file"),
            (("ivs", "urn:service:test.sos", "--msd=01"), 2, "--proxy"),
            (("ivs", "sip:a@127.0.0.1"), 2, "--msd"),
            (("ivs", "sips:a@127.0.0.1", "--msd=01"), 2, "TLS"),
            (("ivs", "sip:a@[::1]:9", "--listen=127.0.0.1", "--msd=01"), 1,
             "another IP version"),
            (("ivs", "sip:a@127.0.0.1", "--call-back=-1"), 2, "--call-back"),
            (("psap", '--auth-user=a"b'), 2, "--auth-user"),
            (("ivs", "sip:a b@127.0.0.1", "--msd=01"), 2, "no URI"),
        ):
            with self.subTest(cause):
                self.assertIn(cause, self.refusal(*arguments, status=status))


if __name__ == "__main__":
    main()
