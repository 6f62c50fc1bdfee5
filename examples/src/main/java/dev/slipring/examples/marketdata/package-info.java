/**
 * Market data through three JVMs. Start at {@link dev.slipring.examples.marketdata.MarketData}.
 *
 * <pre>
 * FeedHandler --(itch, lossless)--> BookBuilder --(quotes, conflated)--> Display
 *                 |
 *                 +--> Recorder --(files)--> BackTest
 * </pre>
 */
@NullMarked
package dev.slipring.examples.marketdata;

import org.jspecify.annotations.NullMarked;
