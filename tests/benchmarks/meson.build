bench_sources = files('cpu.c', 'false-alarms.c', 'impaired-lines.c', 'main.c',
  'time-to-msd.c', 'turbo.c')
bench_args = []

itpp_dep = dependency('itpp', required: false, include_type: 'system')
if itpp_dep.found() and add_languages('cpp', native: false, required: false)
  bench_sources += files('itpp-turbo.cc')
  bench_args += '-DHAVE_ITPP'
endif

executable('ecall-bench', bench_sources,
  c_args: bench_args,
  dependencies: [simulation_dep, itpp_dep])
