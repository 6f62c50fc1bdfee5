/**
 * The tables in a topic's mapping, the life of a client, and recovery after its death. Start at {@code SharedTopic}.
 * What it needs of higher layers it gets through {@code Signals}.
 *
 * <p>It may use {@code file}, {@code os} and {@code support}.
 */
@NullMarked
package dev.slipring.client.internal.tables;

import org.jspecify.annotations.NullMarked;
