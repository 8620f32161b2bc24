# SPDX-License-Identifier: LGPL-2.1-or-later
"""The scenarios, with peers that are right, or wrong in just one way."""

import re
import signal
import time

from capture_case import CaptureCase
from common import EXAMPLE, main, read_links
from far_end import FarEndCase
from live import HOST, LiveCase, Peer, LiveTool, udp_socket
from messages import ack_part, body_of, message, msd_part, sdp

VEHICLE = f"ecallivssrc msd={EXAMPLE} stop-when-done=false count-messages=true"
PSAP = "ecallfeedbacksrc stop-when-done=false"
PLAYED = {
    "psap": "normal pull no-start no-hlack endless-nack resend clear-down"
            " no-ack ack-false busy-with-ack".split(),
    "ivs": "normal silent never-completes robust bad-msd"
           " refuse-update".split(),
}


class Scenarios(LiveCase, CaptureCase):
    def expect(self, live_tool, failing=""):
        """Returns the scenarios' own verdicts."""
        live_tool.finish(int(bool(failing)))
        # On a busy machine, a stall of our own turns a failure into an error.
        failures = [line for line in live_tool.find("verdict")
                    if line["verdict"] == "fail"
                    or ". But we ourselves ran" in line["detail"]]
        self.assertEqual([line["rule"] for line in failures],
                         failing.split(), failures)
        return [line["verdict"]
                for line in live_tool.find("verdict", rule="scenario")]

    def in_lockstep(self, command, scenario, source, *arguments):
        sink = "ecallivssink" if command == "psap" else "ecallpsapsink"
        if command == "ivs":
            arguments += ("--msd", EXAMPLE)
        return LiveTool(self, command, "--scenario", scenario, *arguments,
                        "--source", source, "--sink", sink)

    def played_back(self, name, samples):
        self.write(name, samples.tobytes() + bytes(400000))
        return (f"filesrc location={name} blocksize=320"
                " ! rawaudioparse sample-rate=8000 num-channels=1")

    def test_all_in_lockstep(self):
        for line in ("identity", "ecallradio ! ecallline delay=400"):
            psap = self.in_lockstep("psap", "all", f"{VEHICLE} ! {line}")
            ivs = self.in_lockstep("ivs", "all", f"{PSAP} ! {line}")
            self.assertEqual(self.expect(psap), ["pass"] * 6 + ["skip"])
            self.assertEqual(self.expect(ivs), ["pass"] * 5)
            self.assertEqual(len(psap.find("scenario")), 7)
            for rule in ("restart", "ivs-stops"):
                psap.wait("verdict", scenario="endless-nack", rule=rule,
                          verdict="pass")

    def test_wrong_vehicles(self):
        blind = f"{VEHICLE} mode=blind redundancy-versions=2"
        deaf = self.played_back("deaf.raw", self.uplink)
        again = self.played_back(
            "again.raw", self.uplink + self.uplink[:16000])
        for scenario, source, failing in (
            ("no-start", f"{VEHICLE} pushes=6", "push-length"),
            ("normal", f"{VEHICLE} mode=blind", "ivs-stops"),
            ("normal", f"{VEHICLE} ! ecallline dropout-time=2100"
                       " dropout=60000", "msd-received"),
            ("pull", blind, "scenario"),
            ("no-start", blind, "scenario"),
            ("no-hlack", again, "scenario start-answered"),
            ("endless-nack", f"{VEHICLE} t7=12000", "scenario ivs-stops"),
            ("endless-nack", f"{VEHICLE} t7=23000", "ivs-stops"),
            ("endless-nack", f"{VEHICLE} modulation=fast", "restart"),
            ("resend", f"{VEHICLE} count-messages=false", "resend"),
            ("resend", deaf, "scenario start-answered"),
        ):
            with self.subTest(scenario, source=source):
                self.expect(
                    self.in_lockstep("psap", scenario, source), failing)

    def test_wrong_answering_points(self):
        no_ack = f'{PSAP} script="start*5 nack*9 silence:99000"'
        for scenario, source, failing in (
            ("normal", no_ack, "scenario msd-acknowledged"),
            ("normal", f'{PSAP} script="start*5 nack*3 hlack:0*2 ack*2'
                       ' silence:99000"', "feedback-order"),
            ("silent", no_ack, "scenario"),
            ("silent", f"{PSAP} mode=pull t8=23000", "scenario"),
            ("never-completes", f"{PSAP} t8=23000", "scenario"),
            ("never-completes", f'{PSAP} script="start*5 nack ack*5'
                                ' silence:99000"', "scenario"),
            ("robust", no_ack, "scenario msd-acknowledged"),
            ("bad-msd", no_ack, "scenario"),
        ):
            with self.subTest(scenario, source=source):
                self.expect(self.in_lockstep("ivs", scenario, source), failing)

    def test_a_dead_line_is_an_error(self):
        for command, names in PLAYED.items():
            for mode in ("push", "pull"):
                for scenario in names[:7 if command == "psap" else 5]:
                    with self.subTest(scenario, command=command, mode=mode):
                        live_tool = self.in_lockstep(
                            command, scenario, "audiotestsrc wave=silence",
                            "--max-seconds=40", "--mode", mode)
                        live_tool.finish(1)
                        self.assertEqual(
                            {line["verdict"]
                             for line in live_tool.find("verdict")},
                            {"error", "skip"})

    def test_clear_down_may_answer_the_push_that_ends_our_silence(self):
        self.assertEqual(self.expect(
            self.in_lockstep("ivs", "silent", f"{PSAP} hlack=2")), ["pass"])

    def test_a_scenario_lasts_while_the_vehicle_sends(self):
        """It sends again unasked, and goes on for 7 s after our ACKs."""
        self.in_lockstep("psap", "no-start", f"{VEHICLE} mode=blind",
                         "--store=blind").finish(1)
        blind, _ = read_links(*self.folder.glob("blind/*/audio.wav"))
        psap = self.in_lockstep("psap", "normal", self.played_back(
            "again.raw", self.uplink + blind))
        self.expect(psap, "ivs-stops")
        self.assertGreater(
            psap.wait("call", state="ended")["stream-time"], 21e9)

    def test_never_completes_over_a_long_line(self):
        """Our vehicle then restarts again and again."""
        for delay in (1500, 1700, 1900):
            self.assertEqual(self.expect(self.in_lockstep(
                "ivs", "never-completes",
                f"{PSAP} ! ecallline delay={delay}")), ["pass"])

    def test_clear_down_alone_is_not_green_on_sound_devices(self):
        psap = self.in_lockstep("psap", "clear-down", VEHICLE)
        psap.finish(1)
        psap.wait("verdict", rule="run", detail="every scenario was skipped")

    def test_lost_acks(self):
        def stop_verdict(*options):
            psap = LiveTool(
                self, "psap", "--scenario=normal", "--source", VEHICLE,
                "--sink", "ecallline dropout-time=3700 dropout=1600"
                " ! ecallivssink", *options)
            psap.finish(int(not options))
            return psap.wait("verdict", rule="ivs-stops")

        self.assertEqual(stop_verdict("--lossy-line")["verdict"], "skip")
        self.assertEqual(stop_verdict("--round-trip=2000")["verdict"], "pass")
        failure = stop_verdict()
        self.assertEqual(failure["verdict"], "fail")
        self.assertIn("--lossy-line", failure["detail"])

    def test_a_report_does_not_show_a_sent_msd_as_delivered(self):
        self.in_lockstep(
            "ivs", "never-completes", PSAP, "--report=sent.html").finish()
        page = (self.folder / "sent.html").read_text()
        self.assertIn("<h3>MSD 1, as we sent it</h3>", page)
        self.assertIn(">sending MSD</text>", page)
        self.assertIn("uplink    sending MSD, fast", page)

    def ours_against_ours(self, command, scenario):
        option = ["--scenario", scenario]
        psap = self.psap(*option * (command == "psap"))
        ivs = self.ivs(f"sip:a@{psap.address}", *option * (command == "ivs"))
        if scenario == "refuse-update":
            ivs.wait("call", state="connected")
            psap.type("request")
        self.assertEqual(
            self.expect(psap if command == "psap" else ivs), ["pass"])

    def wrong_ivs(self, scenario, *arguments):
        psap = self.psap("--scenario", scenario)
        self.ivs(f"sip:a@{psap.address}", *arguments)
        self.expect(psap, "scenario")

    def vehicle_that_sends_no_ack(self):
        psap = self.psap("--scenario=busy-with-ack")
        Peer(self, psap.port).ask(message(
            "INVITE", sdp((HOST, 9)), msd_part(bytes.fromhex(EXAMPLE))))
        self.expect(psap, "scenario")

    def call_with_rtp(self, scenario, packets):
        psap = self.psap("--scenario", scenario)
        peer = Peer(self, psap.port)
        with udp_socket() as rtp:
            answer = peer.ask(message("INVITE", sdp(rtp.getsockname())))
            port = int(re.search(rb"m=audio (\d+)", answer)[1])
            peer.send(message("ACK"))
            start = time.monotonic()
            for packet in packets:
                time.sleep(max(start + packet.time - time.monotonic(), 0))
                rtp.sendto(packet.bytes(), (HOST, port))
            peer.answer(peer.expect("^BYE"), 200)
        return psap

    def vehicle_that_ignores_clear_down(self, packets):
        self.expect(self.call_with_rtp("clear-down", packets), "scenario")

    def line_that_dies_with_the_push(self, packets):
        self.expect_error(
            self.call_with_rtp("no-start", packets), "RTP stopped")

    def expect_error(self, live_tool, cause):
        live_tool.finish(1)
        self.assertEqual(live_tool.find("verdict", verdict="fail"), [])
        [line] = live_tool.find("verdict", rule="scenario", verdict="error")
        self.assertIn(cause, line["detail"])

    def vehicle_that_accepts_a_denial(self):
        psap = self.psap("--scenario=ack-false")
        self.ivs(f"sip:a@{psap.address}", "--via=sip", "--linger=60")
        self.assertEqual(self.expect(psap), ["pass"])
        self.assertIn("no further MSD",
                      psap.wait("verdict", rule="scenario")["detail"])

    def vehicle_with_no_codec_of_ours(self):
        psap = self.psap("--scenario=normal", "--codec=gsm")
        self.ivs(f"sip:a@{psap.address}", "--codec=pcma")
        self.expect_error(psap, "refused with 488")

    def vehicle_that_vanishes(self):
        psap = self.psap("--scenario=normal")
        ivs = self.ivs(f"sip:a@{psap.address};transport=udp", "--linger=60")
        ivs.wait("call", state="connected")
        ivs.process.kill()
        self.expect_error(psap, "our BYE gets no 200")

    def psap_that_hangs_up_on_silence(self):
        psap = self.psap()
        ivs = self.ivs(f"sip:a@{psap.address}", "--scenario=silent")
        ivs.wait("call", state="connected")
        psap.type("hangup")
        self.expect(ivs, "scenario")

    def stall_of_our_own(self):
        psap = self.psap("--scenario=normal", "--via=in-band", "--store=late")
        self.ivs(f"sip:a@{psap.address}", "--linger=60")
        psap.wait("msd")
        psap.process.send_signal(signal.SIGSTOP)
        time.sleep(2.5)
        psap.process.send_signal(signal.SIGCONT)
        self.expect_error(psap, "we ourselves ran")
        self.assertEqual(
            [line["detail"] for line in psap.find("verdict")],
            [line["detail"]
             for line in self.json_lines("check", "late", status=1)])

    def answered_with_ack(self, scenario, status):
        peer = Peer(self)
        ivs = self.ivs(f"sip:a@{HOST}:{peer.own_port}", "--scenario", scenario)
        invite = peer.expect("^INVITE")
        kind, name, ack = ack_part()
        headers, body = body_of([sdp((HOST, 9)), (kind, name, ack.replace(
            b"msd@car.example", re.search(rb"cid:([^>]*)", invite)[1]))])
        peer.answer(invite, status, [
            *headers, "Recv-Info: EmergencyCallData.eCall.MSD"], body)
        return peer, ivs

    def psap_that_refuses_with_an_ack(self):
        self.assertEqual(
            self.expect(self.answered_with_ack("normal", 486)[1]), ["pass"])
        self.expect_error(self.answered_with_ack("normal", 404)[1], "404")

    def vehicle_that_does_not_confirm_our_200(self):
        psap = self.psap("--calls=1", "--max-seconds=1", "--junit=200.xml")
        Peer(self, psap.port).ask(message(
            "INVITE", sdp((HOST, 9)), msd_part(bytes.fromhex(EXAMPLE))))
        psap.finish(1)
        psap.wait("verdict", rule="call", detail="no ACK came for our 200")

    def psap_that_takes_anything(self):
        peer, ivs = self.answered_with_ack("bad-msd", 200)
        peer.answer(peer.expect("^BYE"), 200)
        self.expect(ivs, "scenario")

    def psap_that_resents_a_refusal(self):
        psap = self.psap()
        ivs = self.ivs(f"sip:a@{psap.address}", "--scenario=refuse-update")
        ivs.wait("call", state="connected")
        psap.type("request")
        psap.wait("ack", success=False)
        psap.type("hangup")
        self.expect(ivs, "scenario")

    def test_over_sip(self):
        self.side_by_side(lambda case: getattr(self, case[0])(*case[1:]), [
            *(("ours_against_ours", command, scenario)
              for command in PLAYED for scenario in PLAYED[command]),
            ("wrong_ivs", "normal", "--linger=0"),
            ("wrong_ivs", "no-ack", "--via=sip", "--linger=60"),
            ("wrong_ivs", "ack-false", "--via=sip", "--linger=0"),
            ("vehicle_that_accepts_a_denial",),
            ("vehicle_with_no_codec_of_ours",),
            ("vehicle_that_vanishes",),
            ("line_that_dies_with_the_push", self.alaw()[:100]),
            ("psap_that_hangs_up_on_silence",),
            ("stall_of_our_own",),
            ("vehicle_that_sends_no_ack",),
            ("vehicle_that_ignores_clear_down", self.alaw()),
            ("psap_that_takes_anything",),
            ("psap_that_refuses_with_an_ack",),
            ("vehicle_that_does_not_confirm_our_200",),
            ("psap_that_resents_a_refusal",),
        ])

    def test_names_and_interruption(self):
        self.assertIn("no-hlack", self.refusal(
            "psap", "--scenario=silent", status=2))
        self.assertIn("needs the MSD to go by SIP", self.refusal(
            "psap", "--scenario=no-ack", "--source=a", "--sink=b", status=2))
        self.assertIn("needs calls over SIP", self.refusal(
            "psap", "--scenario=call-back", "--source=a", "--sink=b",
            status=2))
        psap = self.psap("--scenario=normal,pull", "--junit=a.xml")
        psap.wait("scenario", scenario="normal")
        psap.finish(1, interrupt=True)
        self.assertEqual(
            [(line["rule"], line["verdict"]) for line in psap.find("verdict")],
            [("scenario", "error")] * 2 + [("run", "error")])
        self.assertEqual(
            (self.folder / "a.xml").read_text().count("<error"), 3)


class Hold(FarEndCase):
    def test_a_failure_after_a_hold_is_an_error(self):
        psap, far, _ = self.connected(
            "psap", "--scenario=no-ack", "--mode=pull")
        psap.wait("start")
        far.invite(far.sdp("8", "a=inactive"))
        far.ask("BYE")
        psap.finish(1)
        line = psap.wait("verdict", rule="scenario", verdict="error")
        self.assertRegex(line["detail"], "hangs up .* But ")


if __name__ == "__main__":
    main()
