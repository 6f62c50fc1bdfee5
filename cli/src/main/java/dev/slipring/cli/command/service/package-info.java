/**
 * The commands of request and reply: {@code serve} and {@code request}.
 *
 * <p>It may use {@code format}, {@code options} and {@code terminal}, but no other command.
 */
@NullMarked
package dev.slipring.cli.command.service;

import org.jspecify.annotations.NullMarked;
