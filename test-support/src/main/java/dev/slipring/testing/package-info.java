/** What the tests of several modules share. */
@NullMarked
package dev.slipring.testing;

import org.jspecify.annotations.NullMarked;
