# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes the SIP messages of RFC 8147 for the tests."""

MSD = "EmergencyCallData.eCall.MSD"
CONTROL = "EmergencyCallData.Control"
URN = "urn:service:sos.ecall.automatic"
NAMESPACE = "urn:ietf:params:xml:ns:EmergencyCallData:control"


def sdp(end, formats="8", *attributes, profile="RTP/AVP"):
    family = "IP6" if ":" in end[0] else "IP4"
    lines = ["v=0", f"o=- 1 1 IN {family} {end[0]}", "s=-",
             f"c=IN {family} {end[0]}", "t=0 0",
             f"m=audio {end[1]} {profile} {formats}",
             *(f"a={attribute}" for attribute in attributes), ""]
    return "application/sdp", None, "\r\n".join(lines).encode()


def msd_part(data, name="msd@car.example"):
    return f"application/{MSD}", name, data


def control_part(element, name="control@psap.example", prolog=""):
    return (f"application/{CONTROL}+xml", name,
            f'<?xml version="1.0"?>{prolog}<{CONTROL} xmlns="{NAMESPACE}">'
            f"{element}</{CONTROL}>".encode())


def ack_part(received="true", ref="msd@car.example"):
    return control_part(f'<ack ref="{ref}" received="{received}"/>')


def request_part():
    return control_part('<request action="send-data" datatype="eCall.MSD"/>')


def body_of(parts):
    """Returns the headers that describe it too."""
    if not parts:
        return [], b""
    if len(parts) == 1 and parts[0][1] is None:
        return [f"Content-Type: {parts[0][0]}"], parts[0][2]
    headers, body = ['Content-Type: multipart/mixed; boundary="next"'], b""
    for kind, name, data in parts:
        lines = ["--next", f"Content-Type: {kind}"]
        if name:
            purpose = MSD if MSD in kind else CONTROL
            headers.append(f"Call-Info: <cid:{name}>;purpose={purpose}")
            lines += [f"Content-ID: <{name}>",
                      "Content-Disposition: by-reference;handling=optional"]
        body += "\r\n".join(lines).encode() + b"\r\n\r\n" + data + b"\r\n"
    return headers, body + b"--next--\r\n"


def message(method, *parts, status=None, call="one", number=1, by_psap=False):
    """@by_psap says who made the request."""
    ends = ["<sip:car@car.example>;tag=car", f"<{URN}>;tag=psap"]
    if method == "INVITE" and number == 1 and not status:
        ends[1] = f"<{URN}>"
    headers, body = body_of(parts)
    if method == "INFO" and parts:
        headers += [f"Info-Package: {MSD}",
                    "Content-Disposition: Info-Package"]
    return "\r\n".join([
        f"SIP/2.0 {status} Text" if status else f"{method} {URN} SIP/2.0",
        f"Via: SIP/2.0/UDP car.example;branch=z9hG4bK{method}{number}",
        f"From: {ends[by_psap]}", f"To: {ends[not by_psap]}",
        f"Call-ID: {call}", f"CSeq: {number} {method}", f"Recv-Info: {MSD}",
        f"Accept: application/sdp, application/{CONTROL}+xml",
        "Allow: INVITE, ACK, BYE, INFO", *headers,
        f"Content-Length: {len(body)}", "", ""]).encode() + body
