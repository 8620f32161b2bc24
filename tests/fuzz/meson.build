targets = {}
foreach name : ['hex', 'msd', 'receivers', 'script', 'tables']
  targets += {name: support_dep}
endforeach
if have_plugin
  targets += {'msd-file': declare_dependency(sources: leak_check_sources, dependencies: elements_dep)}
endif

if have_tool
  leak_checked_tool_dep = declare_dependency(sources: leak_check_sources, dependencies: tool_dep)
  targets += {'recording': leak_checked_tool_dep}
  if have_sip
    targets += {'negotiation': leak_checked_tool_dep, 'sip': leak_checked_tool_dep}
  endif
endif

foreach name, dependencies : targets
  if get_option('fuzzers')
    executable('fuzz-' + name, name + '.c',
      link_args: '-fsanitize=fuzzer',
      dependencies: dependencies)
  else
    test('fuzz-' + name,
      executable('fuzz-' + name, name + '.c', 'driver.c', dependencies: dependencies),
      suite: 'fuzz',
      env: test_env,
      timeout: 200)
  endif
endforeach
