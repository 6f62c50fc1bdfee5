/** The code of docs/guide.md, which a test keeps equal to it. {@code bin/slipring-example guide} runs it all. */
@NullMarked
package dev.slipring.examples.guide;

import org.jspecify.annotations.NullMarked;
