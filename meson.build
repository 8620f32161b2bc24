project('gst-ecall', 'c',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-DECALL_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wmissing-prototypes', '-Wstrict-prototypes', '-Wold-style-definition',
    '-Wshadow', '-Wvla', '-Wformat=2', '-Wno-format-nonliteral', '-Wundef',
    '-Wpointer-arith', '-Wwrite-strings', '-Wno-unused-parameter'),
  language: 'c')

if get_option('fuzzers')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: 'c')
endif

libm = cc.find_library('m', required: false)

plugin = get_option('plugin')
gst_version = '>= 1.20'
gst_dep = dependency('gstreamer-1.0', version: gst_version, required: plugin)
gst_base_dep = dependency('gstreamer-base-1.0', version: gst_version, required: plugin)
gst_audio_dep = dependency('gstreamer-audio-1.0', version: gst_version, required: plugin)
have_plugin = gst_dep.found() and gst_base_dep.found() and gst_audio_dep.found()

needs_plugin = 'it needs the plugin'
amrnb_dep = dependency('opencore-amrnb',
  required: get_option('opencore-amr').require(have_plugin, error_message: needs_plugin))
json_dep = dependency('json-glib-1.0', version: '>= 1.6',
  required: get_option('json').require(have_plugin, error_message: needs_plugin))
have_tool = get_option('tool').require(json_dep.found(),
  error_message: 'it needs the plugin and json-glib').allowed()

# A project that pulls this one in gets neither unless it asks.
have_examples = get_option('examples').disable_auto_if(meson.is_subproject()).allowed()
have_tests = get_option('tests').disable_auto_if(meson.is_subproject()).allowed()

if have_plugin
  # GLib 2.68 is the oldest with g_memdup2().
  glib_dep = dependency('glib-2.0', version: '>= 2.68')
  add_project_arguments(
    '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_68',
    '-DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_68',
    language: 'c')
endif

# For programs that use GStreamer.
leak_check_sources = []
if get_option('b_sanitize').contains('address')
  leak_check_sources = files('tests/support/load-time-leaks.c')
endif

subdir('lib')
if have_plugin
  subdir('gst/ecall')
endif
if have_tool
  subdir('tools')
endif
if have_examples
  subdir('examples')
endif
if have_tests
  subdir('tests')
  subdir('training')
endif

summary({
  'plugin': have_plugin,
  'ecallradio': amrnb_dep.found(),
  'JSON': json_dep.found(),
  'tool': have_tool,
  'examples': have_examples,
  'tests': have_tests,
  'default tables': table_file.length() > 0 ? get_option('tables') : 'lab',
}, bool_yn: true)
