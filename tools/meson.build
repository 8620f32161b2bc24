tool_sources = files(
  'audition.c',
  'commands/call.c',
  'commands/campaign.c',
  'commands/check.c',
  'commands/decode.c',
  'commands/msd.c',
  'commands/tables-check.c',
  'commands/tables-install.c',
  'commands/tables.c',
  'input/archive.c',
  'input/capture/capture.c',
  'input/capture/companding.c',
  'input/capture/dialogs.c',
  'input/capture/flow.c',
  'input/capture/fragments.c',
  'input/capture/layers.c',
  'input/capture/pacing.c',
  'input/capture/path.c',
  'input/capture/paths.c',
  'input/capture/payload-type.c',
  'input/capture/pcap-file.c',
  'input/capture/pcapng-file.c',
  'input/capture/rtp.c',
  'input/capture/tcp.c',
  'input/decoder.c',
  'input/downloads.c',
  'input/endpoint.c',
  'input/formats.c',
  'input/headerless.c',
  'input/hearing.c',
  'input/inventory.c',
  'input/player.c',
  'input/recording.c',
  'input/sip/sdp.c',
  'input/source.c',
  'input/stored-call.c',
  'input/wav.c',
  'judge/diagnosis.c',
  'judge/evidence.c',
  'judge/expectation.c',
  'judge/geography.c',
  'judge/modem-rules.c',
  'judge/msd-rules.c',
  'judge/reactions.c',
  'judge/scenarios.c',
  'judge/sip-rules.c',
  'judge/timeline.c',
  'judge/verdicts.c',
  'output/campaign-report.c',
  'output/dossier.c',
  'output/junit.c',
  'output/listing.c',
  'output/markup.c',
  'output/page.c',
  'output/plot.c',
  'output/print.c',
  'output/report.c',
  'output/sketch.c',
  'output/wav-writer.c',
  'simulation/channel.c',
  'simulation/loop.c',
  'survey/audit.c',
  'survey/code-search.c',
  'survey/feedback.c',
  'survey/msd-list.c',
  'survey/polynomial.c',
  'survey/pulse-tally.c',
  'survey/sighting.c',
  'survey/survey.c',
  'survey/transfer.c',
  'survey/trial.c',
  'survey/uplink.c',
  'tool.c',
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
    'commands/ivs.c',
    'commands/psap.c',
    'input/capture/signalling.c',
    'input/sip/contents.c',
    'input/sip/control.c',
    'input/sip/parts.c',
    'live/address.c',
    'live/agent.c',
    'live/answering.c',
    'live/call.c',
    'live/codecs.c',
    'live/console.c',
    'live/draft.c',
    'live/emergency.c',
    'live/leg.c',
    'live/mailbox.c',
    'live/media.c',
    'live/negotiation.c',
    'live/network.c',
    'live/options.c',
    'live/recorder.c',
    'live/registration.c',
    'live/repack.c',
    'live/rtp-line.c',
    'live/session.c',
    'live/station.c',
    'live/store.c',
    'live/trial.c',
    'live/understudy.c',
    'live/vehicle.c',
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
