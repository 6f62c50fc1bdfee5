package dev.slipring.client;

import java.util.List;

/**
 * A topic's state, read without disturbing it. Under traffic the figures are from slightly different moments.
 * Immutable.
 */
public interface TopicStats {
    /** Returns the topic's name. */
    String name();

    /** Returns {@link Topic#id()}. */
    long id();

    /** Returns the geometry. */
    TopicOptions options();

    /** Returns the length of the topic's file. */
    long fileBytes();

    /** Returns the oldest position still kept. */
    long head();

    /** Returns the position below which every entry is final. */
    long write();

    /** Returns the next position that a publisher will take. */
    long tail();

    /** Returns the bytes of the arena's pages that hold kept or retained records, or are being filled. */
    long arenaUsedBytes();

    /** Returns the part of {@link #arenaUsedBytes()} that hazard slots protect. */
    long arenaPinnedBytes();

    /** Returns how often a slow or dead publisher's cell was stepped over. */
    long revocations();

    /** Returns how many dead clients have been cleaned up after. */
    long recoveries();

    /** Returns how many clients have ever attached. */
    long attaches();

    /** Returns the clients, including dead ones that nobody has cleaned up after yet. */
    List<Client> clients();

    /** Returns the subscriptions: one for each lossless or lossy client, each durable name and each group. */
    List<Cursor> subscriptions();

    /**
     * Returns how many tags have a last value that lost messages may have replaced: see
     * {@link LastValues.Status#STALE}. It is 0 for a topic that keeps no last values.
     */
    default int staleLastValues() {
        return 0;
    }

    /** What a client is. Later releases may add roles. */
    enum Role {
        /** A publisher that shares the topic. */
        PUBLISHER,
        /** The topic's only publisher. */
        EXCLUSIVE_PUBLISHER,
        /** A subscription of any kind. */
        SUBSCRIBER,
        /** A keeper of the last values: a broker's lossless subscription, or a command that publishes. */
        BROKER
    }

    /** An open publisher or subscription. */
    interface Client {
        /** Returns the client's slot, from 1. It is reused after the client has gone. */
        int slot();

        /** Returns the value that {@link TopicStats#attaches()} reached with this client. It is never reused. */
        long serial();

        /** Returns what the client is. */
        Role role();

        /** Returns the process id, as the client's own PID namespace has it. For display only. */
        long pid();

        /** Returns whether the client's process still exists. A paused one does. */
        boolean alive();
    }

    /** How far a subscription has got. */
    interface Cursor {
        /** Returns the kind. */
        SubscriptionOptions.Kind kind();

        /** Returns the name of a durable subscription or group, else the empty string. */
        String name();

        /** Returns the next position that it needs. */
        long position();

        /** Returns the number of positions from there to the tail. */
        long lag();

        /** Returns the entries that a group has taken and not finished; 0 for other kinds. */
        int leases();

        /** Returns the clients that have it open: none for a durable subscription or group that nobody holds. */
        List<Client> holders();

        /** Returns whether a publisher lacks room that this subscription would free by moving on. */
        boolean holdsPublishersBack();

        /**
         * Returns the share of the cells or of the arena, whichever is greater, that it keeps from being reused: from 0
         * to 1, near which publishers must wait. A group's unfinished jobs count. It is 0 for a lossy subscription.
         */
        default double fillRatio() {
            return 0;
        }

        /**
         * Returns how many of {@link #leases()} have failed, by an exception or their worker's death, and are waiting
         * for a retry or in one.
         */
        default int failingJobs() {
            return 0;
        }

        /** Returns whether so many of a group's jobs are waiting for a retry that it takes no new ones. */
        default boolean atRetryLimit() {
            return false;
        }

        /** Returns how often a group has given a failed message to a worker's handler again. */
        default long retries() {
            return 0;
        }

        /** Returns how many of a group's messages a {@link SubscriptionOptions#deadLetter} handler has taken. */
        default long deadLetters() {
            return 0;
        }

        /** Returns how many messages a group has given up, because a worker's options or an operator said so. */
        default long drops() {
            return 0;
        }
    }
}
