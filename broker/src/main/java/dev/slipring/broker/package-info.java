/** Creates, deletes and supervises topics. Start at {@link dev.slipring.broker.Broker}. */
@NullMarked
package dev.slipring.broker;

import org.jspecify.annotations.NullMarked;
