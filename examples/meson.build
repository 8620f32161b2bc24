if host_machine.system() == 'none'
  executable('firmware.elf', 'firmware.c', dependencies: ecall_dep)
else
  executable('core-call', 'core-call.c', dependencies: ecall_dep)
endif
if have_plugin
  executable('head-unit', 'head-unit.c', dependencies: gst_dep)
endif
