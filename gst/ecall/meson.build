plugin_sources = files(
  'files/gstecallfile.c',
  'files/gstecallmsdfile.c',
  'files/gstecalltables.c',
  'gstecallbasesink.c',
  'gstecallbasesrc.c',
  'gstecallchannel.c',
  'gstecallcrashfields.c',
  'gstecallcrowd.c',
  'gstecalldelay.c',
  'gstecallelements.c',
  'gstecallfeedbacksrc.c',
  'gstecallfield.c',
  'gstecallgaps.c',
  'gstecallivssink.c',
  'gstecallivssrc.c',
  'gstecallline.c',
  'gstecallmember.c',
  'gstecallmessage.c',
  'gstecallmsdfields.c',
  'gstecallmuting.c',
  'gstecallorders.c',
  'gstecallpacer.c',
  'gstecallplugin.c',
  'gstecallpsapsink.c',
  'gstecallside.c',
  'gstecallsrcstream.c',
  'gstecallsteering.c',
  'gstecallvoice.c',
  'gstecallvoicegate.c',
)
plugin_args = []
plugin_deps = [gst_dep, gst_base_dep, gst_audio_dep, json_dep,
  ecall_internal_dep, channel_dep]

if amrnb_dep.found()
  plugin_sources += files('gstecallradio.c')
  plugin_args += '-DHAVE_OPENCORE_AMR'
endif
if json_dep.found()
  plugin_sources += files('files/gstecallcrashjson.c',
    'files/gstecalljsonreader.c', 'files/gstecallmsdjson.c')
  plugin_args += '-DHAVE_JSON'
endif

# The tool and the tests link the elements in, so they need no plugin path.
elements = static_library('gstecall-elements', plugin_sources,
  c_args: plugin_args,
  gnu_symbol_visibility: 'hidden',
  dependencies: plugin_deps)
elements_dep = declare_dependency(link_with: elements,
  compile_args: plugin_args,
  include_directories: '.',
  dependencies: plugin_deps)

# The plugin carries its own copy of the core, which leaves one file to deploy.
plugins_dir = get_option('libdir') / 'gstreamer-1.0'
gstecall = library('gstecall',
  objects: elements.extract_all_objects(recursive: false),
  link_args: cc.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  dependencies: plugin_deps,
  install: true,
  install_dir: plugins_dir)
plugin_build_dir = meson.current_build_dir()

if get_option('default_library') != 'shared'
  import('pkgconfig').generate(gstecall,
    description: 'The eCall elements as a static GStreamer plugin',
    install_dir: plugins_dir / 'pkgconfig')
endif
meson.override_dependency('gstecall', declare_dependency(link_with: gstecall,
  dependencies: gst_dep,
  variables: {'plugin_dir': plugin_build_dir}))
