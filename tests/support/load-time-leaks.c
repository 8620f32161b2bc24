/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GLib makes a quark table while it is loaded, and drops it on purpose when it
 * outgrows it. No frame of that stack has a name to suppress it by, so
 * LeakSanitizer is told to overlook what libraries allocate before main(). */
#include <sanitizer/lsan_interface.h>

__attribute__ ((section (".preinit_array"), used)) static void (
    *before_libraries) (void) = __lsan_disable;

__attribute__ ((constructor)) static void
after_libraries (void)
{
  __lsan_enable ();
}
