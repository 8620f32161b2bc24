#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# An eCall between two gst-launch-1.0 processes, over RTP on loopback, with 5 %
# of the packets lost each way.
#
# Usage: rtp-call.sh amr|pcma [ivs|psap]     (both sides unless one is named)
# The ports are UPLINK_PORT and DOWNLINK_PORT, by default 5004 and 5006.
set -eu

msd=0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F010
uplink=${UPLINK_PORT:-5004}
downlink=${DOWNLINK_PORT:-5006}

case ${1:-} in
  amr)
    pay=(amrnbenc ! rtpamrpay)
    caps='encoding-name=AMR,octet-align=(string)1,payload=96'
    depay=(rtpamrdepay ! amrnbdec)
    ;;
  pcma)
    pay=(alawenc ! rtppcmapay)
    caps='encoding-name=PCMA,payload=8'
    depay=(rtppcmadepay ! alawdec)
    ;;
  *)
    echo "Usage: $0 amr|pcma [ivs|psap]" >&2
    exit 2
    ;;
esac

# run_side SEND-PORT RECEIVE-PORT SINK SOURCE [PROPERTY...]
# UDP has no end of stream, so the side is stopped once it is done.
run_side() {
  local send_port=$1 receive_port=$2 sink=$3 line result=1
  shift 3
  exec 3< <(exec gst-launch-1.0 -m \
    "$@" is-live=true ! "${pay[@]}" ! identity drop-probability=0.05 \
    ! udpsink host=127.0.0.1 port="$send_port" async=false \
    udpsrc address=127.0.0.1 port="$receive_port" \
    caps="application/x-rtp,media=audio,clock-rate=8000,$caps" \
    ! rtpjitterbuffer latency=60 ! "${depay[@]}" ! "$sink" 2>&1)
  local launcher=$!
  while read -r line <&3; do
    case $line in
      *ERROR* | *ecall-msd*direction=\(string\)received*) echo "${line#*(element): }" ;;
      *ecall-done*)
        echo "${line#*(element): }"
        [[ $line == *'result=(string)ok'* ]] && result=0
        break
        ;;
    esac
  done
  kill "$launcher" 2>/dev/null || true
  return $result
}

ivs() { run_side "$uplink" "$downlink" ecallivssink ecallivssrc msd=$msd; }
psap() { run_side "$downlink" "$uplink" ecallpsapsink ecallfeedbacksrc; }

case ${2:-both} in
  ivs) ivs ;;
  psap) psap ;;
  *)
    psap &
    answering_point=$!
    status=0
    ivs || status=1
    wait $answering_point && exit $status
    ;;
esac
