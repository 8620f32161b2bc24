python = find_program('python3')

plugin_links = meson.current_build_dir() / 'plugins'
if have_plugin
  run_command(python, '-B', files('../scripts/link_plugins.py'),
    gst_dep.get_variable(pkgconfig: 'pluginsdir', default_value: '/nonexistent'),
    plugin_links,
    check: true)
endif

# Nothing that is installed or set on the machine may reach the tests.
test_env = environment({
  'CK_DEFAULT_TIMEOUT': '180',
  'ECALL_VECTORS': meson.project_source_root() / '../shared/vectors',
  'GST_ECALL_TABLES': '',
  'GST_PLUGIN_FEATURE_RANK': '',
  'GST_PLUGIN_PATH_1_0': '',
  'GST_PLUGIN_SYSTEM_PATH_1_0': plugin_links,
  'GST_REGISTRY_1_0': meson.current_build_dir() / 'registry.bin',
  'G_SLICE': 'always-malloc',
  'TSAN_OPTIONS': 'halt_on_error=1:ignore_noninstrumented_modules=1:detect_deadlocks=0',
  'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1',
  'XDG_DATA_DIRS': meson.current_build_dir() / 'no-data',
  'XDG_DATA_HOME': meson.current_build_dir() / 'no-data',
})

subdir('support')
subdir('check')
subdir('benchmarks')
subdir('fuzz')
subdir('programs')
subdir('tool')
