/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* This library is preloaded to stall the disk for as long as the working
 * directory has a file named "stall". */
#define _GNU_SOURCE

#include <sys/syscall.h>
#include <unistd.h>

int stalled_fsync (int file) __asm__("fsync");

int
stalled_fsync (int file)
{
  while (access ("stall", F_OK) == 0)
    usleep (10000);
  return (int) syscall (SYS_fsync, file);
}
