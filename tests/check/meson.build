check_dep = []
if have_plugin
  gst_check_dep = dependency('gstreamer-check-1.0', required: get_option('tests'))
  if gst_check_dep.found()
    check_dep = declare_dependency(compile_args: '-DHAVE_GST_CHECK',
      sources: leak_check_sources,
      dependencies: gst_check_dep)
  endif
endif

suites = {}
foreach name : ['chaos', 'coding', 'exchanges', 'feedback', 'kernels', 'locks', 'msd',
    'parsers', 'profiles', 'protocol', 'tracking', 'uplink', 'vectors']
  suites += {'lib' / name: [support_dep, check_dep]}
endforeach

# Its own generated tables take the place of the library's.
made_up_profile = custom_target(output: 'made-up-profile.txt',
  command: [python, '-B', files('../programs/model.py')],
  capture: true)
suites += {'lib/compiled': [support_dep, check_dep, declare_dependency(
  compile_args: '-DPROFILE_PATH="@0@"'.format(made_up_profile.full_path()),
  sources: custom_target(output: 'compiled-profile.c',
    command: [generate_tables, made_up_profile],
    capture: true))]}

if have_plugin and gst_check_dep.found() and amrnb_dep.found()
  fixture_needs = [support_dep, elements_dep]
  fixture_dep = declare_dependency(
    link_with: static_library('fixture', '../support/sound-probe.c', '../support/pipeline-fixture.c',
      dependencies: [fixture_needs, check_dep.partial_dependency(compile_args: true)]),
    dependencies: [fixture_needs, check_dep])
  if get_option('b_sanitize') == 'thread'
    fixture_dep = declare_dependency(sources: files('../support/glib-locks.c'),
      link_args: '-rdynamic',
      dependencies: fixture_dep)
  endif

  suites += {'lib/codecs': [simulation_dep, check_dep]}
  foreach name : ['elements/channels', 'elements/mistakes', 'elements/msdfields',
      'elements/sinks', 'elements/sources', 'elements/speechfifo',
      'elements/timing', 'elements/voicegate', 'pipelines/bins', 'pipelines/calls',
      'pipelines/lifecycle', 'pipelines/membership', 'pipelines/redial',
      'pipelines/shuffle', 'pipelines/shuffle-bins']
    suites += {name: fixture_dep}
  endforeach
endif

foreach path, dependencies : suites
  test(path.split('/')[1],
    executable(path.underscorify(), path + '.c', dependencies: dependencies),
    suite: path.split('/')[0],
    env: test_env,
    timeout: 400)
endforeach
