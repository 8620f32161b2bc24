/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* This library is preloaded into linphonec. For each call that it makes, it
 * connects a UDP socket to a public address to learn its own, and no option
 * stops that. Here it finds no route beyond the loopback interface. */
#define _GNU_SOURCE

#include <errno.h>
#include <netinet/in.h>
#include <sys/syscall.h>
#include <unistd.h>

int connect_on_loopback (int socket, const struct sockaddr *address,
    socklen_t n_bytes) __asm__("connect");

int
connect_on_loopback (
    int socket, const struct sockaddr *address, socklen_t n_bytes)
{
  const struct sockaddr_in *ipv4 = (const void *) address;

  if (address->sa_family == AF_INET6 ||
      (address->sa_family == AF_INET &&
          ipv4->sin_addr.s_addr != htonl (INADDR_LOOPBACK))) {
    errno = ENETUNREACH;
    return -1;
  }
  return (int) syscall (SYS_connect, socket, address, n_bytes);
}
