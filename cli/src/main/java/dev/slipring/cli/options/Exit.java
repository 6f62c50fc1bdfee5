package dev.slipring.cli.options;

import dev.slipring.cli.terminal.Console;
import dev.slipring.cli.terminal.Escapes;
import dev.slipring.client.SlipringException;
import dev.slipring.client.internal.support.Failures;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The exit codes, and how a failure becomes one of them and a message. */
public final class Exit {
    public static final int DONE = 0;
    public static final int FAILED = 1;
    public static final int USAGE = 2;
    public static final int TIMED_OUT = 3;

    /** The command gave way to an interrupt. The process then exits with 128 plus the signal's number. */
    public static final int INTERRUPTED = 130;

    private Exit() {}

    /** Tells the user of a failure and returns the exit code. */
    public static int report(Throwable failure, Console console, boolean verbose) {
        if (isInterrupt(failure)) {
            return INTERRUPTED;
        }
        console.notice(describe(failure));
        if (verbose) {
            StringWriter trace = new StringWriter();
            failure.printStackTrace(new PrintWriter(trace));
            console.err().print(Escapes.lines(trace.toString()));
        }
        return codeOf(failure);
    }

    public static int codeOf(Throwable failure) {
        if (failure instanceof CommandFailure e) {
            return e.exitCode;
        }
        if (failure instanceof SlipringException e) {
            return e.reason() == SlipringException.Reason.TIMED_OUT ? TIMED_OUT : FAILED;
        }
        return failure instanceof ParameterException || failure instanceof IllegalArgumentException ? USAGE : FAILED;
    }

    private static boolean isInterrupt(Throwable failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof InterruptedException || cause instanceof ClosedByInterruptException) {
                return true;
            }
        }
        return false;
    }

    private static String describe(Throwable failure) {
        if (failure instanceof ParameterException e) {
            return describeUsage(e);
        }
        if (failure instanceof UncheckedIOException e && e.getCause() != null) {
            return describe(e.getCause());
        }
        if (failure instanceof IOException e) {
            return String.valueOf(Failures.of("go on", e).getMessage());
        }
        if (failure instanceof CommandFailure
                || failure instanceof SlipringException
                || failure instanceof IllegalArgumentException) {
            return String.valueOf(failure.getMessage());
        }
        return "unexpected failure: " + failure + "\nRun again with --verbose to see where.";
    }

    private static String describeUsage(ParameterException e) {
        CommandLine command = e.getCommandLine();
        String message = String.valueOf(e.getMessage());
        if (e instanceof UnmatchedArgumentException unmatched
                && !unmatched.getUnmatched().isEmpty()) {
            String word = unmatched.getUnmatched().get(0);
            List<String> known = List.of();
            if (unmatched.isUnknownOption()) {
                message = "unknown option '" + word + "'";
                known = List.copyOf(command.getCommandSpec().optionsMap().keySet());
            } else if (command.getSubcommands().isEmpty()) {
                message = "unexpected argument '" + word + "'";
            } else {
                message = "unknown command '" + word + "'";
                known = List.copyOf(command.getSubcommands().keySet());
            }
            message += Suggestions.forWord(word, known);
        } else if (!message.isEmpty()) {
            message = Character.toLowerCase(message.charAt(0)) + message.substring(1);
            message = message.replaceFirst("is not (an int|a long)$", "is not a whole number, or is too large")
                    .replaceFirst("is not a double$", "is not a number");
        }
        return message + "\nSee '" + command.getCommandSpec().qualifiedName() + " --help'.";
    }
}
