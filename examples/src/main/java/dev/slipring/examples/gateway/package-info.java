/** An order gateway that asks a risk service, in another process, about each order. */
@NullMarked
package dev.slipring.examples.gateway;

import org.jspecify.annotations.NullMarked;
