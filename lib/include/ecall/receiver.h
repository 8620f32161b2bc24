/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The two receivers: samples in, events out. They need nothing from the
 * transmitters, so they also work on recordings.
 *
 * Every context in this library is made in one of two ways. _new() takes it
 * from the heap, returns NULL if that fails, and pairs with _free(). _init()
 * builds it in _size() bytes of the caller's, aligned as by malloc(), and needs
 * no clean-up. A context belongs to one thread at a time. */
#ifndef ECALL_RECEIVER_H
#define ECALL_RECEIVER_H

#include <ecall/event.h>
#include <ecall/profile.h>

ECALL_BEGIN_DECLS

typedef struct EcallReceiver EcallReceiver;

/* Hears the downlink: SYNC, SYNC_LOST, START, NACK, ACK and HLACK. */
ECALL_API size_t ecall_ivs_receiver_size (void);
ECALL_API EcallReceiver *ecall_ivs_receiver_init (
    void *memory, EcallEventFunc func, void *user_data);
ECALL_API EcallReceiver *ecall_ivs_receiver_new (
    EcallEventFunc func, void *user_data);

/* Hears the uplink: PUSH, SYNC, SYNC_LOST and MSD. @tables must outlive it. */
ECALL_API size_t ecall_psap_receiver_size (void);
ECALL_API EcallReceiver *ecall_psap_receiver_init (void *memory,
    const EcallTables *tables, EcallEventFunc func, void *user_data);
ECALL_API EcallReceiver *ecall_psap_receiver_new (
    const EcallTables *tables, EcallEventFunc func, void *user_data);

ECALL_API void ecall_receiver_free (EcallReceiver *receiver);

/* Replaces any tables. Call it before the first sample. @profile must outlive
 * the receiver. */
ECALL_API void ecall_receiver_set_profile (
    EcallReceiver *receiver, const EcallProfile *profile);

/* How the audio is split over calls changes nothing. */
ECALL_API void ecall_receiver_process (
    EcallReceiver *receiver, const int16_t *samples, size_t n_samples);

/* Audio was lost. The time it took still counts. */
ECALL_API void ecall_receiver_skip (
    EcallReceiver *receiver, uint64_t n_samples);

/* The audio ends here: reports what is pending and forgets any transfer. More
 * audio may follow, and positions count on. */
ECALL_API void ecall_receiver_finish (EcallReceiver *receiver);

/* Whether the far modem is on the line now. That shows within its first
 * message, and so before any event. */
ECALL_API bool ecall_receiver_is_busy (const EcallReceiver *receiver);

/* How far the vehicle's MSD signal is known to have lasted: the position at
 * which the last sync fragment ended. The receiver follows the fragments after
 * the MSD too. It is 0 before the first, and always 0 on the downlink. */
ECALL_API uint64_t ecall_receiver_signal_end (const EcallReceiver *receiver);

/* Counts the reliable messages whose code words were not where the profile has
 * them. Any such message suggests that the sender has another profile. */
ECALL_API unsigned ecall_receiver_count_displaced (
    const EcallReceiver *receiver);

ECALL_END_DECLS

#endif
