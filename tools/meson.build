tool_sources = files(
  'audit.c',
  'call.c',
  'campaign.c',
  'channel.c',
  'decode.c',
  'loop.c',
  'main.c',
  'msd.c',
  'player.c',
  'plot.c',
  'print.c',
  'recording.c',
  'tables.c',
  'timeline.c',
  'tool.c',
)
tool_args = []

pcap_dep = dependency('libpcap', required: get_option('pcap'))
if pcap_dep.found()
  tool_sources += files('capture.c', 'rtp.c')
  tool_args += '-DHAVE_PCAP'
endif

tool = executable('gst-ecall-1.0', tool_sources, leak_check_sources,
  c_args: tool_args,
  dependencies: [elements_dep, pcap_dep],
  install: true)
install_man('gst-ecall-1.0.1')
