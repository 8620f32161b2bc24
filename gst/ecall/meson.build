plugin_sources = files(
  'bins/gstecallbin.c',
  'bins/gstecalldownmix.c',
  'bins/gstecallhostpipeline.c',
  'bins/gstecallivs.c',
  'bins/gstecalloutputpad.c',
  'bins/gstecallproxy.c',
  'bins/gstecallpsap.c',
  'bins/gstecallqueries.c',
  'bins/gstecallspeakerpath.c',
  'bins/gstecallspeechfifo.c',
  'bins/gstecallspeechmixer.c',
  'bins/gstecallsplitter.c',
  'bins/gstecallwatchdog.c',
  'files/gstecallcrashfields.c',
  'files/gstecallcrashreader.c',
  'files/gstecallfieldreader.c',
  'files/gstecallfile.c',
  'files/gstecallmsdfields.c',
  'files/gstecallmsdfile.c',
  'files/gstecallmsdreader.c',
  'files/gstecallmsdupdate.c',
  'files/gstecalltables.c',
  'gstecallbasesink.c',
  'gstecallbasesrc.c',
  'gstecallbusthrottle.c',
  'gstecallchannel.c',
  'gstecallcommands.c',
  'gstecalldelay.c',
  'gstecallelements.c',
  'gstecallendpoint.c',
  'gstecallfeedbacksrc.c',
  'gstecallgaps.c',
  'gstecallgatecontrol.c',
  'gstecallivssink.c',
  'gstecallivssrc.c',
  'gstecallline.c',
  'gstecallmessage.c',
  'gstecallmsdproperty.c',
  'gstecallmuteschedule.c',
  'gstecallmutestate.c',
  'gstecallpacer.c',
  'gstecallplugin.c',
  'gstecallproperty.c',
  'gstecallpsapsink.c',
  'gstecallside.c',
  'gstecallsrcmodem.c',
  'gstecallsrcstream.c',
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
  plugin_sources += files('files/gstecalljsonreader.c')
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
