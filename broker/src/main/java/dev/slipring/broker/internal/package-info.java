/**
 * The standalone broker, which {@code slipring broker} runs. Not for users to call: it may change in any release.
 *
 * <p>It works in <em>rounds</em>. In each it compares the directory with the topics that it has attached, and each
 * topic's state with that of the round before. It writes nothing to a topic that any attached JVM would not.
 */
@NullMarked
package dev.slipring.broker.internal;

import org.jspecify.annotations.NullMarked;
