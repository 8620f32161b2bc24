support_dep = declare_dependency(
  link_with: static_library('support', 'strict-modem.c', 'random-tables.c',
    'modem-pair.c', 'pcm-buffer.c',
    include_directories: '..',
    dependencies: [ecall_internal_dep, channel_dep]),
  include_directories: '..',
  dependencies: [ecall_internal_dep, channel_dep])

# Whole calls through real codecs. Without them, the tests that need it are left
# out.
simulation_needs = [support_dep, amrnb_dep]
simulation_dep = disabler()
if amrnb_dep.found()
  simulation_needs += [glib_dep,
    cc.find_library('gsm', has_headers: 'gsm.h', required: get_option('tests'), disabler: true)]
  foreach name : ['opencore-amrwb', 'opus', 'vo-amrwbenc']
    simulation_needs += dependency(name, required: get_option('tests'), disabler: true)
  endforeach
  simulation_dep = declare_dependency(
    link_with: static_library('simulation',
      'call.c', 'codec.c', 'conditions.c', 'talk-off.c', 'impairments.c',
      'link.c', 'textbook.c', 'voice.c',
      dependencies: simulation_needs),
    dependencies: simulation_needs)
endif
