/** The {@code slipring} command. Its options and output are the interface: no class here is for programs to call. */
@NullMarked
package dev.slipring.cli;

import org.jspecify.annotations.NullMarked;
