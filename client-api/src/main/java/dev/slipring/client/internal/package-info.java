/**
 * Wiring: attaches a topic, opens the right kind of client, and runs the housekeeper. Nothing in or below this package
 * is API for users.
 *
 * <p>It may use every package below it but {@code admin}. Those form layers, each of which may use only the later ones:
 * {@code rebuild}, {@code publish}, {@code inspect}, {@code lastvalue}, {@code subscribe}, {@code wake},
 * {@code tables}, {@code file}, {@code os}, {@code support}.
 */
@NullMarked
package dev.slipring.client.internal;

import org.jspecify.annotations.NullMarked;
