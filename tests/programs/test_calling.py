# SPDX-License-Identifier: LGPL-2.1-or-later
"""How ivs places a call through a core or a trunk."""

import hashlib
import re

from common import main
from far_end import FarEnd, FarEndCase
from messages import ack_part, request_part

RELIABLE = {"Require": "100rel"}


def digest_is_right(request, header, user, password):
    def md5(*fields):
        return hashlib.md5(":".join(fields).encode()).hexdigest()

    given = dict(re.findall(r'(\w+)="([^"]*)"', request[header]))
    return given["username"] == user and given["response"] == md5(
        md5(user, "lab", password), given["nonce"],
        md5(request.method, given["uri"]))


class Calling(FarEndCase):
    def test_transport_of_a_long_invite(self):
        for takes_tcp, suffix, by_tcp in ((True, "", True), (False, "", False),
                                          (True, ";transport=udp", False)):
            _, far, invite = self.called_by_ivs(
                takes_tcp=takes_tcp, suffix=suffix)
            self.assertGreater(len(invite.data), 1300)
            self.assertEqual((invite.by_tcp, "/TCP" in invite["Via"]),
                             (by_tcp, by_tcp))
            far.answer(invite, far.sdp())

    def test_which_sdp_is_the_answer(self):
        for headers, early, final, expected in (
            ({}, "0", None, 0), ({}, "0", "8", 8),
            ({**RELIABLE, "RSeq": 5}, "0", "8", 0),
            ({**RELIABLE, "RSeq": 5}, "18", "8", 8),
        ):
            _, far, invite = self.called_by_ivs()
            far.reply(invite, 183, far.sdp(early), **headers)
            far.answer(invite, *[far.sdp(final)] * bool(final))
            self.assertEqual(far.media.next_packet().kind, expected)

    def test_a_200_without_sdp(self):
        ivs, far, invite = self.called_by_ivs("--via=in-band")
        far.reply(invite, 200)
        self.assertEqual(far.take(lambda _: True).method, "ACK")
        far.reply(far.next_request("BYE"), 200)
        ivs.finish(1)
        self.assertRegex(ivs.wait("call", state="ended")["detail"],
                         "^the 200 has no SDP")

    def test_prack(self):
        _, far, invite = self.called_by_ivs()
        self.assertEqual(invite["Supported"], "100rel, timer")
        for rseq, is_next in ((7, True), (7, False), (9, False), (8, True)):
            far.reply(invite, 180, RSeq=rseq, **RELIABLE)
            if not is_next:
                far.gets_no("PRACK")
                continue
            prack = far.reply(far.next_request("PRACK"), 200)
            self.assertEqual(prack["RAck"], f"{rseq} {invite['CSeq']}")
            self.assertGreater(int(prack.number), int(invite.number))
        self.assertEqual(far.answer(invite, far.sdp()).number, invite.number)

    def test_update_in_an_early_dialog(self):
        _, far, invite = self.called_by_ivs()
        far.reply(invite, 180)
        self.assertEqual(far.ask("UPDATE", far.sdp()).status, 491)
        first = far.sdp("8", "a=inactive")
        far.reply(invite, 183, first, RSeq=1, **RELIABLE)
        far.reply(far.next_request("PRACK"), 200)
        self.assertEqual(far.ask("UPDATE", far.sdp("0")).sdp.types, [0])
        self.assertEqual(far.invite(far.sdp()).status, 491)
        far.answer(invite, first)
        self.assertEqual(far.media.next_packet().kind, 0)

    def test_each_fork_has_its_own_answer(self):
        _, far, invite = self.called_by_ivs()
        for tag, codec in (("a", "0"), ("b", "3"), ("c", "8")):
            far.reply(invite, 183, far.sdp(codec), tag=tag, RSeq=1, **RELIABLE)
            self.assertRegex(
                far.reply(far.next_request("PRACK"), 200)["To"], f"={tag}$")
        far.answer(invite, tag="b")
        self.assertEqual(far.media.next_packet().kind, 3)
        far.reply(invite, 200, tag="c")
        self.assertRegex(far.next_request("BYE")["To"], "=c$")
        self.assertEqual(far.ask("UPDATE").status, 481)

    def test_a_request_overtakes_the_200(self):
        _, far, invite = self.called_by_ivs()
        far.reply(invite, 100)
        info = far.request("INFO", request_part())
        far.answer(invite, far.sdp())
        self.assertEqual(far.next_response(info).status, 200)
        far.next_request("INFO")

    def test_a_request_before_the_ack_gets_the_next_id(self):
        ivs, far, invite = self.called_by_ivs()
        far.reply(invite, 180)
        far.info(request_part())
        far.answer(invite, far.sdp())
        far.info(request_part())
        ivs.wait("msd", 3)
        self.assertEqual([msd["message-id"] for msd in ivs.find("msd")],
                         [1, 2, 3])

    def test_requests_follow_the_route_set(self):
        proxy = FarEnd(self)
        ivs, far, invite = self.called_by_ivs()
        far.reply(invite, 200, far.sdp(),
                  Record_Route=f"<sip:core.test;lr>, <sip:{proxy.address};lr>")
        self.assertEqual(proxy.next_request("ACK")["Route"],
                         f"<sip:{proxy.address};lr>, <sip:core.test;lr>")
        ivs.type("hangup")
        proxy.next_request("BYE")

    def test_credentials_without_registration(self):
        self.write("password", "secret\n")
        ivs, far, invite = self.called_by_ivs(
            "--password-file=password", "--auth-user=001@ims.test")
        far.reply(invite, 183, far.sdp("0"), RSeq=1, **RELIABLE)
        far.reply(far.next_request("PRACK"), 200)
        far.reply(invite, 407, Proxy_Authenticate=(
            'Digest realm="lab", nonce="1"\r\nProxy-Authenticate: Digest'
            ' realm="lab", nonce="9", algorithm=SHA-256'))
        far.next_request("ACK")
        second = far.next_request("INVITE")
        self.assertTrue(digest_is_right(
            second, "Proxy-Authorization", "001@ims.test", "secret"))
        self.assertEqual(far.answer(second, far.sdp())["Proxy-Authorization"],
                         second["Proxy-Authorization"])
        self.assertEqual(far.media.next_packet().kind, 8)
        ivs.type("hangup")
        far.reply(far.next_request("BYE"), 401,
                  WWW_Authenticate='Digest realm="lab", nonce="2"')
        self.assertTrue(digest_is_right(
            far.next_request("BYE"), "Authorization", "001@ims.test",
            "secret"))

    def test_a_challenge_that_we_cannot_meet(self):
        self.write("password", "secret\n")
        for arguments, challenge, cause in (
            ((), "", "give a password"),
            (("--password-file=password",), ", algorithm=AKAv1-MD5",
             "no challenge that we can answer"),
            (("--password-file=password",), ', qop="auth-conf"',
             "no challenge that we can answer"),
        ):
            ivs, far, invite = self.called_by_ivs(*arguments)
            far.reply(invite, 401, WWW_Authenticate=(
                f'Digest realm="lab", nonce="1"{challenge}'))
            ivs.finish(1)
            self.assertIn(cause, ivs.wait("call", state="refused")["detail"])

    def test_what_a_refusal_says_is_shown(self):
        ivs, far, invite = self.called_by_ivs()
        far.reply(invite, 302, Warning='399 a "moved on"',
                  Reason='SIP;cause=302;text="busy"')
        self.assertRegex(ivs.finish(1),
                         f'(?s)to sip:car@{far.address}.*moved on.*busy')

    def test_an_ack_that_crosses_the_cancel_counts(self):
        ivs, far, invite = self.called_by_ivs()
        far.reply(invite, 180)
        ivs.type("hangup")
        far.next_request("CANCEL")
        far.answer(invite, far.sdp())
        far.reply(far.next_request("BYE"), 200)
        ivs.finish(0)

    def test_a_longer_session_interval(self):
        _, far, invite = self.called_by_ivs()
        far.reply(invite, 422, Min_SE=1800)
        second = far.next_request("INVITE")
        self.assertEqual(
            (second["Session-Expires"], second["Min-SE"], second.body),
            ("1800", "1800", invite.body))

    def test_an_ack_counts_only_for_its_ref(self):
        for ref, status in (("{}", 0), ("cid:{}", 0), ("x{}", 1), ("", 1)):
            ivs, far, invite = self.called_by_ivs()
            far.reply(invite, 486, ack_part(ref=ref.format(invite.part_id)))
            self.assertEqual("names no MSD" in ivs.finish(status), status)


if __name__ == "__main__":
    main()
