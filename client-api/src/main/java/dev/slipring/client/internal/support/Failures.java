package dev.slipring.client.internal.support;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import java.io.IOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;

/** Turns the JDK's I/O exceptions, whose messages are often a bare path, into ones that give the cause. */
public final class Failures {
    /** The JDK has no exception for a full file system, only a message that contains this. */
    public static final String NO_SPACE = "No space left";

    private Failures() {}

    /** {@code action} completes "cannot ...". */
    public static SlipringException of(String action, IOException e) {
        Reason reason = e instanceof AccessDeniedException ? Reason.ACCESS_DENIED : Reason.IO;
        return new SlipringException(reason, "cannot " + action + ": " + cause(e), e);
    }

    public static boolean isNoSpace(IOException e) {
        return String.valueOf(e.getMessage()).contains(NO_SPACE);
    }

    private static String cause(IOException e) {
        if (e instanceof AccessDeniedException) {
            return "permission denied on " + e.getMessage();
        }
        if (e instanceof NoSuchFileException) {
            return e.getMessage() + " does not exist";
        }
        if (e instanceof NotDirectoryException) {
            return e.getMessage() + " is not a directory";
        }
        if (e instanceof FileAlreadyExistsException) {
            return e.getMessage() + " is in the way";
        }
        if (e instanceof ClosedByInterruptException) {
            return "the thread was interrupted";
        }
        return e.getMessage() == null ? e.toString() : e.getMessage();
    }
}
