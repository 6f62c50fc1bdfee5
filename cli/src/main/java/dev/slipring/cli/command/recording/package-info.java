/** The commands that record a topic, replay a recording and look at one. */
@NullMarked
package dev.slipring.cli.command.recording;

import org.jspecify.annotations.NullMarked;
