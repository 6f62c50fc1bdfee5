package dev.slipring.client.internal.support;

import dev.slipring.client.TopicOptions;

/**
 * What an upgrade or a resize did.
 *
 * @param upgraded whether the topic was in an older format
 * @param dropped how many of the oldest positions, which no subscription needed, did not fit
 */
public record RebuildReport(boolean upgraded, TopicOptions before, TopicOptions after, long dropped) {}
