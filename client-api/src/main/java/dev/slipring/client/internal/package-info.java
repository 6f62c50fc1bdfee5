/**
 * The client's machinery. Not an API for users: it changes between releases.
 *
 * <ul>
 *   <li>Files: {@code TopicDirectory}, {@code TopicStore}, {@code TopicFile}, {@code LockFile}.
 *   <li>The mapping: {@code TopicLayout}, {@code SharedTopic} and its tables.
 *   <li>Clients: {@code TopicPublisher}, and the {@code Reader}s.
 *   <li>Sleeping: {@code Sleepers}, {@code Sleeper}, {@code Doorbell}, {@code Waker}.
 *   <li>After a death: {@code Recovery}, run by the {@code Housekeeper}.
 * </ul>
 */
@NullMarked
package dev.slipring.client.internal;

import org.jspecify.annotations.NullMarked;
