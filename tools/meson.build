tool_sources = files(
  'commands/call.c',
  'commands/campaign.c',
  'commands/decode.c',
  'commands/msd.c',
  'commands/tables.c',
  'input/player.c',
  'input/recording.c',
  'judge/timeline.c',
  'main.c',
  'output/plot.c',
  'output/print.c',
  'simulation/channel.c',
  'simulation/loop.c',
  'survey/audit.c',
  'tool.c',
)
tool_args = []

pcap_dep = dependency('libpcap', required: get_option('pcap'))
if pcap_dep.found()
  tool_sources += files('input/capture.c', 'input/rtp.c')
  tool_args += '-DHAVE_PCAP'
endif

tool = executable('gst-ecall-1.0', tool_sources, leak_check_sources,
  c_args: tool_args,
  dependencies: [elements_dep, pcap_dep],
  install: true)
install_man('gst-ecall-1.0.1')
