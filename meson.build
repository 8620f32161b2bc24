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

libm = cc.find_library('m', required: false)
amrnb_dep = dependency('opencore-amrnb', required: get_option('opencore-amr'))

glib_dep = dependency('glib-2.0')
subdir('lib')
subdir('tests/support')
subdir('training')
subdir('tests/benchmarks')
