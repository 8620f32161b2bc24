tool_sources = files(
  'calibrate/calibration.c',
  'calibrate/code-search.c',
  'calibrate/detection.c',
  'calibrate/downloads.c',
  'calibrate/feedback.c',
  'calibrate/msd-list.c',
  'calibrate/parity-check.c',
  'calibrate/polynomial.c',
  'calibrate/pulse-estimator.c',
  'calibrate/transfer.c',
  'calibrate/uplink.c',
  'calibrate/verification.c',
  'checks/diagnosis.c',
  'checks/expectation.c',
  'checks/modem-rules.c',
  'checks/msd-rules.c',
  'checks/scenarios.c',
  'checks/sip-rules.c',
  'checks/verdicts.c',
  'commands/call.c',
  'commands/campaign.c',
  'commands/check.c',
  'commands/common/command.c',
  'commands/common/sim-options.c',
  'commands/common/test-run.c',
  'commands/decode.c',
  'commands/msd.c',
  'commands/tables-check.c',
  'commands/tables-install.c',
  'commands/tables.c',
  'core/audio-channel.c',
  'core/call-log.c',
  'core/codecs.c',
  'core/derived-profile.c',
  'core/endpoint.c',
  'core/event.c',
  'core/geography.c',
  'core/receiver.c',
  'core/util.c',
  'read/analyzer.c',
  'read/archive.c',
  'read/byte-stream.c',
  'read/capture/capture.c',
  'read/capture/dialogs.c',
  'read/capture/flow-table.c',
  'read/capture/flow.c',
  'read/capture/g711-detector.c',
  'read/capture/ip-reassembly.c',
  'read/capture/layers.c',
  'read/capture/payload-type.c',
  'read/capture/pcap-file.c',
  'read/capture/pcapng-file.c',
  'read/capture/playout.c',
  'read/capture/tcp-reassembly.c',
  'read/capture/timestamp-recovery.c',
  'read/channel-receiver.c',
  'read/download-reader.c',
  'read/file-decoder.c',
  'read/frame-decoder.c',
  'read/headerless.c',
  'read/input.c',
  'read/recording.c',
  'read/stored-call.c',
  'read/wav.c',
  'report/campaign-report.c',
  'report/event-run.c',
  'report/html-page.c',
  'report/html-report.c',
  'report/json.c',
  'report/junit.c',
  'report/markup.c',
  'report/plot.c',
  'report/position-plot.c',
  'report/text.c',
  'report/wav-writer.c',
  'rtp/packet.c',
  'rtp/payload.c',
  'sim/channel.c',
  'sim/simulated-call.c',
  'sip/sdp.c',
)
tool_args = []
tool_deps = [elements_dep, dependency('gio-2.0'),
  dependency('gstreamer-rtp-1.0'), dependency('gstreamer-sdp-1.0')]

pcap_dep = dependency('libpcap', required: get_option('pcap'))
if pcap_dep.found()
  tool_deps += pcap_dep
  tool_args += '-DHAVE_PCAP'
endif

archive_dep = dependency('libarchive', version: '>= 3.4', required: get_option('archive'))
if archive_dep.found()
  tool_deps += archive_dep
  tool_args += '-DHAVE_LIBARCHIVE'
endif

sofia_dep = dependency('sofia-sip-ua-glib', required: get_option('sip'), include_type: 'system')
xml_dep = dependency('libxml-2.0', required: get_option('sip'), include_type: 'system')
have_sip = sofia_dep.found() and xml_dep.found()
if have_sip
  tool_sources += files(
    'commands/common/console.c',
    'commands/common/live-options.c',
    'commands/common/live.c',
    'commands/ivs.c',
    'commands/psap.c',
    'read/capture/signalling.c',
    'report/call-store.c',
    'rtp/amr-packing.c',
    'sip/body.c',
    'sip/control-block.c',
    'sip/message.c',
    'sip/multipart.c',
    'ua/bus-watch.c',
    'ua/call.c',
    'ua/emergency-guard.c',
    'ua/fault-injector.c',
    'ua/ivs.c',
    'ua/media.c',
    'ua/network.c',
    'ua/offer-answer.c',
    'ua/psap.c',
    'ua/recorder.c',
    'ua/rtp-clock.c',
    'ua/rtp-codecs.c',
    'ua/rtp-session.c',
    'ua/sip-dialog.c',
    'ua/sip-leg.c',
    'ua/sip-registration.c',
    'ua/sip-stack.c',
    'ua/sip-uri.c',
    'ua/user-agent.c',
  )
  tool_deps += [sofia_dep, xml_dep, dependency('gstreamer-net-1.0')]
  tool_args += '-DHAVE_SIP'
endif

# The fuzz targets link this too.
tool_dep = declare_dependency(
  link_with: static_library('ecall-tool', tool_sources,
    c_args: tool_args,
    dependencies: tool_deps),
  compile_args: tool_args,
  include_directories: '.',
  dependencies: tool_deps)

tool = executable('gst-ecall-1.0', 'main.c', leak_check_sources,
  dependencies: tool_dep,
  install: true)
install_man('gst-ecall-1.0.1')
