lib_includes = include_directories('.', 'include')

# Floating point must round alike everywhere, and needs neither errno nor traps,
# which would keep its loops from being vectorized.
lib_args = ['-DECALL_BUILDING'] + cc.get_supported_arguments(
  '-Wpedantic', '-Wconversion', '-ffp-contract=off', '-fno-math-errno',
  '-fno-trapping-math', '-ftree-vectorize', '-ffunction-sections',
  '-fdata-sections')

profile_reader_sources = files(
  'error.c',
  'profile/c-arrays.c',
  'profile/c-tokens.c',
  'profile/c-values.c',
  'profile/conventions.c',
  'profile/pulse.c',
  'profile/rom-search.c',
  'profile/rom.c',
  'profile/tables.c',
  'profile/text-reader.c',
  'profile/text-writer.c',
  'text.c',
)

add_languages('c', native: true)
generate_tables = executable('generate-tables',
  'profile/generate-tables.c', profile_reader_sources,
  include_directories: lib_includes,
  dependencies: meson.get_compiler('c', native: true).find_library('m', required: false),
  override_options: ['b_sanitize=none'],
  native: true)

table_file = []
if get_option('tables') not in ['', 'lab']
  table_file = [meson.global_source_root() / get_option('tables')]
endif

lib_sources = profile_reader_sources + files(
  'coding/block.c',
  'coding/harq.c',
  'coding/padding.c',
  'coding/turbo-decoder.c',
  'coding/turbo-encoder.c',
  'heap.c',
  'kernels/kernels.c',
  'kernels/portable.c',
  'msd/crash.c',
  'msd/hex.c',
  'msd/msd.c',
  'msd/oid.c',
  'msd/wire.c',
  'names.c',
  'profile/profile.c',
  'profile/tables-parse.c',
  'protocol/ivs-receiver.c',
  'protocol/ivs.c',
  'protocol/message-lock.c',
  'protocol/psap-receiver.c',
  'protocol/psap.c',
  'protocol/receiver.c',
  'protocol/reception.c',
  'protocol/script.c',
  'protocol/sender.c',
  'signal/classifier.c',
  'signal/demodulator.c',
  'signal/features.c',
  'signal/sync-detector.c',
  'signal/messages.c',
  'signal/peak.c',
  'signal/slips.c',
  'signal/tracker.c',
  'signal/waveform.c',
  'signal/weights/fast.c',
  'signal/weights/robust.c',
)
lib_sources += custom_target('built-in-tables.c',
  output: 'built-in-tables.c',
  command: [generate_tables, table_file],
  # A subproject may not depend on a file outside itself.
  build_always_stale: table_file.length() > 0,
  capture: true)

# Each is compiled for its instruction set, and chosen when the program runs.
kernel_args = {}
if host_machine.cpu_family() in ['x86', 'x86_64']
  foreach name, args : {'sse2': ['-msse2'], 'avx2': ['-mavx2'],
      'avx512': ['-mavx512bw', '-mavx512vl', '-mavx512vnni']}
    if cc.has_multi_arguments(args)
      kernel_args += {name: args}
    endif
  endforeach
elif host_machine.cpu_family() == 'aarch64' or cc.get_define('__ARM_NEON') != ''
  kernel_args = {'neon': []}
elif (host_machine.system() in ['linux', 'android'] and cc.has_argument('-mfpu=neon')
    and cc.get_define('__ARM_NEON', args: '-mfpu=neon') != '')
  kernel_args = {'neon': ['-mfpu=neon']}
endif

# The kernels share nothing between threads. Under ThreadSanitizer, one decoding
# attempt in them would hold a live call up for seconds.
unwatched_args = get_option('b_sanitize') == 'thread' ? ['-fno-sanitize=thread'] : []

kernel_objects = []
foreach name, args : kernel_args
  kernel_objects += static_library('kernels-' + name, 'kernels' / name + '.c',
    c_args: [lib_args, args, unwatched_args],
    include_directories: lib_includes,
    gnu_symbol_visibility: 'hidden').extract_all_objects(recursive: false)
  lib_args += '-DECALL_HAVE_@0@_KERNELS'.format(name.to_upper())
endforeach

# The tool and the tests link this one, to reach what libecall hides.
ecall_internal = static_library('ecall-internal', lib_sources,
  objects: kernel_objects,
  c_args: lib_args,
  include_directories: lib_includes,
  gnu_symbol_visibility: 'hidden',
  dependencies: libm)
ecall_internal_dep = declare_dependency(link_with: ecall_internal,
  include_directories: lib_includes,
  dependencies: libm)

libecall = library('ecall',
  objects: [ecall_internal.extract_all_objects(recursive: false), kernel_objects],
  dependencies: libm,
  version: meson.project_version(),
  soversion: 0,
  install: true)
ecall_dep = declare_dependency(link_with: libecall,
  include_directories: include_directories('include'),
  dependencies: libm)
meson.override_dependency('ecall', ecall_dep)

install_subdir('include/ecall', install_dir: get_option('includedir'))
import('pkgconfig').generate(libecall,
  description: 'The eCall in-band modem of 3GPP TS 26.267')

# Channel models, for the plugin and the tests. They are no part of libecall.
channel_sources = files('channel/jitter.c', 'channel/line.c')
if amrnb_dep.found()
  channel_sources += files('channel/radio.c')
endif
channel_dep = declare_dependency(
  link_with: static_library('ecall-channel', channel_sources,
    c_args: lib_args,
    include_directories: lib_includes,
    gnu_symbol_visibility: 'hidden',
    dependencies: amrnb_dep),
  include_directories: lib_includes,
  dependencies: [amrnb_dep, libm])
