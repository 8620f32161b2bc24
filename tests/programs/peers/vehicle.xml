<?xml version="1.0"?>
<!-- SIPp as an NG eCall vehicle, with the MSD in msd.bin. -->
<scenario name="vehicle">
  <send retrans="500"><![CDATA[
      INVITE urn:service:sos.ecall.automatic SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      From: <sip:car@[local_ip]>;tag=[pid]-[call_number]
      To: <urn:service:sos.ecall.automatic>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Max-Forwards: 70
      Contact: <sip:car@[local_ip]:[local_port];transport=[transport]>
      Call-Info: <cid:msd@car.example>;purpose=EmergencyCallData.eCall.MSD
      Recv-Info: EmergencyCallData.eCall.MSD
      Accept: application/sdp, application/EmergencyCallData.Control+xml
      Allow: INVITE, ACK, BYE, CANCEL, INFO
      Content-Type: multipart/mixed;boundary=part
      Content-Length: [len]

      --part
      Content-Type: application/sdp

      v=0
      o=- 1 1 IN IP4 [local_ip]
      s=-
      c=IN IP4 [media_ip]
      t=0 0
      m=audio [media_port] RTP/AVP 8

      --part
      Content-Type: application/EmergencyCallData.eCall.MSD
      Content-ID: <msd@car.example>
      Content-Disposition: by-reference;handling=optional

      [file name="msd.bin"]
      --part--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg regexp="received=.true. ref=.msd@car.example" search_in="body" check_it="true" assign_to="ack"/>
    </action>
  </recv>
  <send><![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      From: <sip:car@[local_ip]>;tag=[pid]-[call_number]
      To: <urn:service:sos.ecall.automatic>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Max-Forwards: 70
      [routes]
      Content-Length: 0
  ]]></send>
  <pause milliseconds="100"/>
  <send retrans="500"><![CDATA[
      BYE [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      From: <sip:car@[local_ip]>;tag=[pid]-[call_number]
      To: <urn:service:sos.ecall.automatic>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 2 BYE
      Max-Forwards: 70
      [routes]
      Content-Length: 0
  ]]></send>
  <recv response="200"/>
  <Reference variables="ack"/>
</scenario>
