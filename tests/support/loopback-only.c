/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* This library is preloaded into a peer that has no option to keep its sockets
 * on the loopback interface. */
#define _GNU_SOURCE

#include <netinet/in.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

int bind_to_loopback (int socket, const struct sockaddr *address,
    socklen_t n_bytes) __asm__("bind");

int
bind_to_loopback (int socket, const struct sockaddr *address, socklen_t n_bytes)
{
  union {
    struct sockaddr_storage any;
    struct sockaddr_in ipv4;
    struct sockaddr_in6 ipv6;
  } copy = { 0 };

  memcpy (&copy, address, n_bytes < sizeof copy ? n_bytes : sizeof copy);
  if (address->sa_family == AF_INET)
    copy.ipv4.sin_addr.s_addr = htonl (INADDR_LOOPBACK);
  else if (address->sa_family == AF_INET6)
    copy.ipv6.sin6_addr = in6addr_loopback;
  return (int) syscall (SYS_bind, socket, &copy, n_bytes);
}
