# The tool, the examples and the docs, run as a user would.
if not have_tool or meson.is_cross_build()
  subdir_done()
endif

modules = ['test_call', 'test_decode', 'test_flows', 'test_includes', 'test_install',
  'test_msd', 'test_tables', 'test_wrappings']
if have_sip
  modules += ['test_answering', 'test_call_back', 'test_calling', 'test_check', 'test_clock',
    'test_dialogs', 'test_in_call', 'test_live', 'test_media', 'test_media_peers', 'test_peers',
    'test_results', 'test_scenarios', 'test_sequences', 'test_signalling',
    'test_verdict_properties']
  foreach preloaded : ['loopback-only', 'no-outside-route', 'slow-disk']
    shared_module(preloaded, '../support' / preloaded + '.c',
      override_options: ['b_sanitize=none'])
  endforeach
endif
manual_modules = ['test_docs', 'test_examples', 'test_sound_servers']
# A sanitized plugin cannot be loaded into gst-launch-1.0.
if have_examples and get_option('b_sanitize') == 'none'
  modules += manual_modules
endif

foreach module : modules
  test(module, python,
    args: ['-B', files(module + '.py')],
    env: test_env,
    workdir: meson.project_build_root(),
    suite: module in manual_modules ? 'manual' : 'tool',
    timeout: 400)
endforeach
