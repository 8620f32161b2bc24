# The tool's own modules. tests/programs runs it as a user would.
if have_tool and gst_check_dep.found()
  test('call-log',
    executable('call-log', 'call-log.c', dependencies: [tool_dep, check_dep]),
    suite: 'tool',
    env: test_env,
    timeout: 400)
endif
