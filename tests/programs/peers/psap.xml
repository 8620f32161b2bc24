<?xml version="1.0"?>
<!-- SIPp as an NG eCall answering point, which asks for an update. -->
<scenario name="answering point">
  <recv request="INVITE" rrs="true">
    <action>
      <ereg regexp="cid:([^>]*)" search_in="hdr" header="Call-Info:" check_it="true" assign_to="all,part"/>
      <ereg regexp=".*" search_in="hdr" header="From:" assign_to="car"/>
      <ereg regexp=".*" search_in="hdr" header="To:" assign_to="psap"/>
    </action>
  </recv>
  <send retrans="500"><![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:];tag=psap
      [last_Call-ID:]
      [last_CSeq:]
      Contact: <sip:psap@[local_ip]:[local_port]>
      Recv-Info: EmergencyCallData.eCall.MSD
      Call-Info: <cid:control@psap.example>;purpose=EmergencyCallData.Control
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
      Content-Type: application/EmergencyCallData.Control+xml
      Content-ID: <control@psap.example>
      Content-Disposition: by-reference

      <EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
      <ack received="true" ref="[$part]"/>
      </EmergencyCallData.Control>
      --part--
  ]]></send>
  <recv request="ACK"/>
  <send retrans="500"><![CDATA[
      INFO [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      From:[$psap];tag=psap
      To:[$car]
      Call-ID: [call_id]
      CSeq: 1 INFO
      Max-Forwards: 70
      Info-Package: EmergencyCallData.eCall.MSD
      Content-Disposition: Info-Package
      Call-Info: <cid:control@psap.example>;purpose=EmergencyCallData.Control
      Content-Type: multipart/mixed;boundary=part
      Content-Length: [len]

      --part
      Content-Type: application/EmergencyCallData.Control+xml
      Content-ID: <control@psap.example>
      Content-Disposition: by-reference

      <EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
      <request action="send-data" datatype="eCall.MSD"/>
      </EmergencyCallData.Control>
      --part--
  ]]></send>
  <recv response="200"/>
  <recv request="INFO">
    <action>
      <ereg regexp="purpose=EmergencyCallData.eCall.MSD" search_in="msg" check_it="true" assign_to="all"/>
    </action>
  </recv>
  <send><![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
  ]]></send>
  <recv request="BYE"/>
  <send><![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
  ]]></send>
</scenario>
