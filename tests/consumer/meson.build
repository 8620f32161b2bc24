# Another project, as scripts/prove-release.sh builds it outside the checkout.
project('consumer', 'c')

subproject('gst-ecall', default_options: ['default_library=static'])
executable('core-call', 'core-call.c', dependencies: dependency('ecall'))

plugin_dep = dependency('gstecall', required: false)
if plugin_dep.found()
  executable('static-call', 'static-call.c', dependencies: plugin_dep)
endif
