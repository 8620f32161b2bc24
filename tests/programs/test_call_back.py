# SPDX-License-Identifier: LGPL-2.1-or-later
"""Calling a vehicle back, and clearing down one that has sent no MSD."""

from common import VIN, main
from far_end import FarEnd, FarEndCase
from messages import MSD


class Addresses(FarEndCase):
    def hang_up_and_call_back(self, psap, far):
        far.ask("BYE")
        psap.type("call-back")

    def test_where_it_goes(self):
        for headers, uri in (
            ({}, "sip:car@{}"),
            ({"P_Asserted_Identity": "<tel:+4930123>"}, "tel:+4930123"),
            ({"From": "<sip:1@ims.test;user=phone>;tag=1"},
             "sip:1@ims.test;user=phone"),
            ({"From": "<sip:anonymous@anonymous.invalid>;tag=1"},
             "sip:car@{}"),
        ):
            psap, far, _ = self.connected("psap", **headers)
            psap.type("call-back")
            invite = far.next_request("INVITE")
            self.assertEqual(invite.start_line.split()[1],
                             uri.format(far.address))
            self.assertEqual((invite["Priority"], invite["Recv-Info"]),
                             ("psap-callback", MSD))

    def test_through_the_proxy(self):
        proxy = FarEnd(self)
        psap, far, _ = self.connected("psap", "--proxy", proxy.address)
        self.hang_up_and_call_back(psap, far)
        proxy.next_request("INVITE")

    def test_over_the_open_connection(self):
        psap = self.psap()
        far = self.vehicle_for(psap)
        far.connect_by_tcp(psap.port)
        far.make_ecall()
        self.hang_up_and_call_back(psap, far)
        ack = far.answer(far.next_request("INVITE"), far.sdp())
        self.assertTrue(ack.by_tcp)

    def test_by_number(self):
        psap = self.psap("--max-calls=1")
        for command in ("call-back", "call-back 1", "call-back x"):
            psap.type(command)
        self.await_warning(psap, "number must follow")
        self.assertRegex(psap.stderr(), "(?s)no call has.*no such call")
        first, second, refused = (self.vehicle_for(psap) for _ in range(3))
        first.make_ecall()
        first.ask("BYE")
        second.make_ecall()
        refused.make_ecall()
        psap.type("call-back")
        self.await_warning(psap, "--max-calls has been reached")
        second.ask("BYE")
        for number, (argument, far) in enumerate(
                (("", second), ("1", first), ("0", refused)), 3):
            psap.type("call-back " + argument)
            far.reply(far.next_request("INVITE"), 480)
            line = psap.wait("call", number=number, state="refused")
            self.assertEqual((line["detail"], line["call-back"]),
                             ("480 Text", True))

    def test_the_emergency_guard(self):
        for headers in ({"P_Asserted_Identity": "<tel:112>"},
                        {"From": "<sip:911@127.0.0.1>;tag=1"},
                        {"From": "<urn:service:sos>;tag=1"},
                        {"From": "<sip:anonymous@a.test>;tag=1",
                         "Contact": "<sip:112@a.test>"}):
            psap, far, _ = self.connected("psap", **headers)
            psap.type("call-back")
            self.await_warning(psap, "add --allow-emergency")
            far.gets_no("INVITE")
        psap, far, _ = self.connected(
            "psap", "--allow-emergency", P_Asserted_Identity="<tel:112>")
        psap.type("call-back")
        far.next_request("INVITE")


class BothEnds(FarEndCase):
    def by_console(self, via):
        psap = self.psap("--calls=2", f"--store={via}")
        ivs = self.ivs(f"sip:a@{psap.address}", "--via", via, "--linger=0.5",
                       "--call-back=600")
        psap.wait("call", state="ended")
        psap.type("call-back")
        psap.wait("call", number=2, state="connected")
        self.assertEqual(len(psap.msds()), 1)
        psap.type("request")
        self.assertEqual(psap.wait("msd", 2)["vin"], VIN)
        psap.type("hangup")
        psap.finish()
        ivs.wait("call", number=2, detail="the far end hung up")
        ivs.finish(interrupt=True)
        self.assertEqual(psap.msds(), [(via, 1), (via, 2)])
        self.tool("check", via)

    def scenario(self, verdict, cause, *arguments):
        psap = self.psap("--scenario=call-back", "--call-back-after=0.5")
        self.ivs(f"sip:a@{psap.address}", "--linger=600", *arguments)
        psap.finish(int(verdict == "fail"))
        [line] = psap.find("verdict", rule="scenario")
        self.assertEqual(line["verdict"], verdict)
        self.assertIn(cause, line["detail"])

    def vehicle_that(self, status, cause):
        psap, far, _ = self.connected(
            "psap", "--scenario=call-back", "--call-back-after=0")
        far.reply(far.next_request("BYE"), 200)
        far.reply(far.next_request("INVITE"), status, far.sdp(), Recv_Info=MSD)
        if status == 200:
            far.reply(far.next_request("INFO"), 200)
            far.ask("BYE")
        psap.finish(1)
        self.assertIn(cause, psap.wait(
            "verdict", rule="scenario", verdict="fail")["detail"])

    def scenario_that_is_not_played(self, status):
        psap, far, _ = self.connected(
            "psap", "--scenario=call-back", "--call-back-after=0")
        far.ask("BYE")
        invite = far.reply(far.next_request("INVITE"), status)
        if status == 180:
            psap.type("quit")
            far.reply(far.next_request("CANCEL"), 200)
            far.reply(invite, 487)
        psap.finish(1)
        [line] = psap.find("verdict", rule="scenario")
        self.assertEqual(line["verdict"], "error")

    def scenario_with_a_slow_bearer(self):
        psap, far, _ = self.connected(
            "psap", "--scenario=call-back", "--call-back-after=0")
        far.ask("BYE")
        far.answer(far.next_request("INVITE"), far.sdp("8", "a=inactive"),
                   Recv_Info=None)
        self.assertIsNone(far.take(lambda _: True, 8))
        far.ask("UPDATE", far.sdp())
        psap.wait("start")

    def scenario_with_an_emergency_address(self):
        psap, far, _ = self.connected(
            "psap", "--scenario=call-back", "--call-back-after=0",
            P_Asserted_Identity="<tel:112>")
        far.ask("BYE")
        self.assertIn("no call-back: cannot call tel:112", psap.finish(1))

    def ivs_waits_only_so_long(self):
        ivs, far, _ = self.connected("ivs", "--call-back=1")
        caller = FarEnd(self)
        caller.hop = far.hop
        self.assertEqual(caller.invite(caller.sdp()).status, 486)
        ivs.wait("call", state="refused")
        far.ask("BYE")
        ivs.finish()

    def clear_down_after_t4(self):
        psap = self.psap()
        ivs = self.ivs(f"sip:a@{psap.address}", "--via=in-band", "--mode=pull")
        psap.wait("call", state="connected")
        psap.type("clear-down")
        self.await_warning(psap, "the end of T4 or T8")
        psap.wait("done", result="timeout")
        psap.type("clear-down")
        ivs.finish(1)
        ivs.wait("call", detail="the answering point sent clear-down")

    def clear_down_after_t8(self):
        psap = self.psap("--mode=pull")
        far = self.vehicle_for(psap)
        far.media.play_silence(far.invite(far.sdp()).sdp.port)
        psap.wait("done", result="timeout")
        psap.type("clear-down")
        psap.wait("hlack", 5, value=2)

    def ivs_pushes_in_band(self):
        psap = self.psap()
        ivs = self.ivs(f"sip:a@{psap.address}", "--linger=600")
        ivs.wait("call", state="connected")
        ivs.type("push in-band")
        psap.wait("msd", 2)
        self.assertEqual(psap.msds(), [("sip", 1), ("in-band", 2)])

    def ivs_pushes_by_sip_in_a_call_back(self):
        psap = self.psap()
        ivs = self.ivs(f"sip:a@{psap.address}", "--linger=0",
                       "--call-back=600")
        psap.wait("call", state="ended")
        psap.type("call-back")
        ivs.wait("call", number=2, state="connected")
        ivs.type("push")
        self.assertEqual(psap.wait("msd", 2)["via"], "sip")

    def clear_down_after_a_short_msd(self):
        """Our last START is reported after such an MSD."""
        psap = self.psap()
        ivs = self.ivs(f"sip:a@{psap.address}", "--via=in-band",
                       "--linger=600", msd="0324")
        psap.wait("done", result="ok")
        psap.type("clear-down")
        ivs.wait("call", detail="the answering point sent clear-down")

    def test_both_ends(self):
        self.side_by_side(lambda case: case[0](*case[1:]), [
            (self.clear_down_after_t8,), (self.scenario_with_a_slow_bearer,),
            (self.scenario_that_is_not_played, 180),
            (self.scenario_that_is_not_played, 407),
            (self.scenario, "pass", "MSD comes", "--call-back=9",
             "--via=in-band"),
            (self.by_console, "in-band"), (self.by_console, "sip"),
            (self.scenario, "pass", "MSD comes", "--call-back=9"),
            (self.scenario, "fail", "does not answer"),
            (self.vehicle_that, 603, "refused with 603"),
            (self.vehicle_that, 200, "no MSD follows"),
            (self.scenario_with_an_emergency_address,),
            (self.ivs_waits_only_so_long,), (self.clear_down_after_t4,),
            (self.clear_down_after_a_short_msd,), (self.ivs_pushes_in_band,),
            (self.ivs_pushes_by_sip_in_a_call_back,)])


if __name__ == "__main__":
    main()
