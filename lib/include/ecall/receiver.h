/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The two receivers, which turn samples into events. They need nothing from the
 * transmitters, so they also work on recordings.
 *
 * Every context in this library can be made in two ways. _new() allocates it on
 * the heap, and returns NULL if that fails; _free() releases it. _init() builds
 * it in _size() bytes that the caller provides, aligned as by malloc(), and
 * needs no clean-up. Only one thread at a time may use a context. */
#ifndef ECALL_RECEIVER_H
#define ECALL_RECEIVER_H

#include <ecall/event.h>
#include <ecall/profile.h>

ECALL_BEGIN_DECLS

typedef struct EcallReceiver EcallReceiver;

/* The IVS receiver takes the downlink, and emits SYNC, SYNC_LOST, START, NACK,
 * ACK and HLACK. */
ECALL_API size_t ecall_ivs_receiver_size (void);
ECALL_API EcallReceiver *ecall_ivs_receiver_init (
    void *memory, EcallEventFunc func, void *user_data);
ECALL_API EcallReceiver *ecall_ivs_receiver_new (
    EcallEventFunc func, void *user_data);

/* The PSAP receiver takes the uplink, and emits PUSH, SYNC, SYNC_LOST and MSD.
 * @tables must outlive the receiver. */
ECALL_API size_t ecall_psap_receiver_size (void);
ECALL_API EcallReceiver *ecall_psap_receiver_init (void *memory,
    const EcallTables *tables, EcallEventFunc func, void *user_data);
ECALL_API EcallReceiver *ecall_psap_receiver_new (
    const EcallTables *tables, EcallEventFunc func, void *user_data);

ECALL_API void ecall_receiver_free (EcallReceiver *receiver);

/* Sets a profile in place of any tables. Call this function before the first
 * sample. @profile must outlive the receiver. */
ECALL_API void ecall_receiver_set_profile (
    EcallReceiver *receiver, const EcallProfile *profile);

/* Processes any number of samples. The events do not depend on how the audio is
 * split over calls. */
ECALL_API void ecall_receiver_process (
    EcallReceiver *receiver, const int16_t *samples, size_t n_samples);

/* Tells the receiver that @n_samples of audio were lost. They still count
 * toward positions and timing. */
ECALL_API void ecall_receiver_skip (
    EcallReceiver *receiver, uint64_t n_samples);

/* Tells the receiver that the audio ends here. The receiver emits any pending
 * events and forgets any transfer. More audio may follow, and its positions
 * continue from here. */
ECALL_API void ecall_receiver_finish (EcallReceiver *receiver);

/* Returns whether the far modem is transmitting now. The result turns true
 * during the far modem's first message, which is before any event. */
ECALL_API bool ecall_receiver_is_busy (const EcallReceiver *receiver);

/* Returns the position at which the vehicle's last sync fragment ended, and so
 * how long its MSD signal is known to have lasted. The receiver keeps following
 * the fragments after it has decoded the MSD. The result is 0 before the first
 * fragment, and always 0 on the downlink. */
ECALL_API uint64_t ecall_receiver_signal_end (const EcallReceiver *receiver);

/* Counts the reliable messages whose code words were not where the profile has
 * them. Any such message suggests that the sender has another profile. */
ECALL_API unsigned ecall_receiver_count_displaced (
    const EcallReceiver *receiver);

ECALL_END_DECLS

#endif
