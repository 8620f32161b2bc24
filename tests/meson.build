subdir('support')
subdir('benchmarks')
