/** Wires a service's servers and callers to its topic. Not API, nor is any package below this one. */
@NullMarked
package dev.slipring.service.internal;

import org.jspecify.annotations.NullMarked;
