package dev.slipring.client;

import org.jspecify.annotations.Nullable;

/**
 * A failure that correct code can meet. The message names the thing, the cause and the way out.
 *
 * <p>A wrong argument is an {@link IllegalArgumentException} instead, and use after close an
 * {@link IllegalStateException}.
 */
public final class SlipringException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** What went wrong, for code that must tell failures apart. Later releases may add reasons. */
    public enum Reason {
        /** The JVM lacks {@code --add-opens java.base/jdk.internal.misc=ALL-UNNAMED}. */
        MISSING_JVM_FLAG,
        /** There is no such topic or named subscription. */
        NOT_FOUND,
        /** The name is taken by something that differs from what was asked for. */
        ALREADY_EXISTS,
        /** A live client holds what was asked for. */
        IN_USE,
        /** The topic was deleted or replaced while attached. */
        TOPIC_GONE,
        /** The file is not a topic, or breaks the format's rules. */
        DAMAGED,
        /** The file was written by a later release. */
        NEWER_FORMAT,
        /** The file system has no room for the topic. */
        NO_SPACE,
        /** One of the topic's tables is full. */
        LIMIT_REACHED,
        /** The message or batch is longer than the topic carries. */
        MESSAGE_TOO_LARGE,
        /** The position has been overwritten, or lies past the end. */
        POSITION_NOT_KEPT,
        /** A blocking call ran out of time. */
        TIMED_OUT,
        /** A file or directory may not be used, or is not safe to use. */
        ACCESS_DENIED,
        /** The operating system reported another failure. */
        IO,
        /** A library on the class path is older than Slipring needs. */
        OLD_DEPENDENCY
    }

    /** What went wrong. */
    private final Reason reason;

    /** Creates an exception without a cause. */
    public SlipringException(Reason reason, String message) {
        this(reason, message, null);
    }

    /** Creates an exception. */
    public SlipringException(Reason reason, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.reason = reason;
    }

    /** Returns what went wrong. */
    public Reason reason() {
        return reason;
    }
}
