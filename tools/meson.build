tool_sources = files(
  'commands/call.c',
  'commands/campaign.c',
  'commands/decode.c',
  'commands/msd.c',
  'commands/tables-check.c',
  'commands/tables-install.c',
  'commands/tables.c',
  'input/archive.c',
  'input/downloads.c',
  'input/hearing.c',
  'input/player.c',
  'input/recording.c',
  'judge/timeline.c',
  'main.c',
  'output/plot.c',
  'output/print.c',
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

pcap_dep = dependency('libpcap', required: get_option('pcap'))
if pcap_dep.found()
  tool_sources += files('input/capture.c', 'input/rtp.c')
  tool_args += '-DHAVE_PCAP'
endif

archive_dep = dependency('libarchive', version: '>= 3.4', required: get_option('archive'))
if archive_dep.found()
  tool_args += '-DHAVE_LIBARCHIVE'
endif

tool = executable('gst-ecall-1.0', tool_sources, leak_check_sources,
  c_args: tool_args,
  dependencies: [elements_dep, dependency('gio-2.0'), archive_dep, pcap_dep],
  install: true)
install_man('gst-ecall-1.0.1')
