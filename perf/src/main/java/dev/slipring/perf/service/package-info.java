/** Measures calls to a service beside a pair of topics, a pair of Aeron streams and a Unix socket. */
@NullMarked
package dev.slipring.perf.service;

import org.jspecify.annotations.NullMarked;
