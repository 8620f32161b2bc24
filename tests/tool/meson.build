# The tool's own modules. tests/programs runs it as a user would.
if have_tool and gst_check_dep.found()
  foreach name : ['call-log', 'rules']
    test(name,
      executable(name, name + '.c', dependencies: [tool_dep, check_dep]),
      suite: 'tool',
      env: test_env,
      timeout: 400)
  endforeach
endif
