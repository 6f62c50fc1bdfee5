/** Each way of moving a message between JVMs, behind one interface, and the message that they all carry. */
@NullMarked
package dev.slipring.perf.compare.transport;

import org.jspecify.annotations.NullMarked;
