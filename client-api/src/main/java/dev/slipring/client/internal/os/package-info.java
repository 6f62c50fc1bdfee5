/**
 * What is asked of the operating system: mappings, locks, permissions, and files that appear whole. It knows nothing of
 * topics.
 *
 * <p>It may use {@code support}.
 */
@NullMarked
package dev.slipring.client.internal.os;

import org.jspecify.annotations.NullMarked;
