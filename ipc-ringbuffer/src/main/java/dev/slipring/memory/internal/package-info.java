/**
 * Cheap access to mapped memory, for the ring, the arena and the client. Not an API for users: it changes between
 * releases.
 */
@NullMarked
package dev.slipring.memory.internal;

import org.jspecify.annotations.NullMarked;
