test_env = environment({
  'CK_DEFAULT_TIMEOUT': '180',
  'ECALL_VECTORS': meson.project_source_root() / '../shared/vectors',
  'GST_ECALL_TABLES': '',
  'GST_PLUGIN_PATH': '',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'G_SLICE': 'always-malloc',
  'TSAN_OPTIONS': 'halt_on_error=1:ignore_noninstrumented_modules=1:detect_deadlocks=0',
  'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1',
  # No installed profile may reach the tests.
  'XDG_DATA_DIRS': meson.current_build_dir() / 'no-data',
  'XDG_DATA_HOME': meson.current_build_dir() / 'no-data',
})

python = find_program('python3')

subdir('support')
subdir('check')
subdir('benchmarks')
subdir('fuzz')
subdir('programs')
