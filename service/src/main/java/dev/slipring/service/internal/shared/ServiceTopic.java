package dev.slipring.service.internal.shared;

import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.os.Proc;
import dev.slipring.client.internal.support.Names;
import dev.slipring.client.internal.support.Sizes;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.service.ServiceOptions;
import java.nio.file.Path;
import java.util.function.IntPredicate;

/** The topic that carries a service's calls, and what its lock file says of who is alive. Thread-safe. */
public final class ServiceTopic implements AutoCloseable {
    /** The group whose workers are the servers. */
    public static final String GROUP = "servers";

    private static final int DEFAULT_MAX_LENGTH = 1 << 20;

    /** Every envelope fits a cell, so the arena is the least there can be. */
    private static final TopicOptions GEOMETRY = TopicOptions.defaults()
            .cells(16_384)
            .cellSize(128)
            .arenaBytes(64 << 10)
            .maxPublishers(1024)
            .maxSubscriptions(256)
            .maxRetained(1);

    public final String name;
    public final CallLayout layout;
    public final CallerFiles files;

    private final AttachedTopic topic;
    private final SharedTopic shared;

    private ServiceTopic(AttachedTopic topic) {
        this.name = topic.name();
        this.topic = topic;
        this.shared = topic.shared();
        if (!topic.call(() -> ServiceHeader.isService(topic.shared().buffer))) {
            throw failure(
                    Reason.ALREADY_EXISTS,
                    "cannot be opened: a plain topic has that name. Choose another name, or delete the topic.");
        }
        this.layout = topic.call(() -> ServiceHeader.layout(topic.shared().buffer, topic.name()));
        this.files = new CallerFiles(shared.sideFiles);
    }

    /** Attaches to a service's topic, which it creates if there is none. */
    public static ServiceTopic open(Path directory, String name, ServiceOptions options) {
        Names.check("service", name);
        Sharing sharing = options.sharedWith().map(Sharing::withGroup).orElse(Sharing.PRIVATE);
        int maxLength = options.maxLength().orElse(DEFAULT_MAX_LENGTH);
        new TopicStore(directory).create(name, GEOMETRY, sharing, draft -> ServiceHeader.write(draft, maxLength));
        Topic topic = Slipring.connect(directory).attach(name);
        try {
            ServiceTopic service = new ServiceTopic((AttachedTopic) topic);
            if (options.maxLength().isPresent() && service.layout.maxLength != maxLength) {
                throw service.failure(
                        Reason.ALREADY_EXISTS,
                        "exists with a maximum length of " + service.layout.maxLength + " bytes, not " + maxLength
                                + ". Give its servers and callers the same maximum, or none; to change it, delete the"
                                + " service's topic.");
            }
            return service;
        } catch (RuntimeException e) {
            topic.close();
            throw e;
        }
    }

    public Topic topic() {
        return topic;
    }

    public Party.Identity join(Party party) {
        return topic.call(() -> party.join(shared.buffer, shared.liveness));
    }

    /** Returns how many callers there have ever been. */
    public long callersSoFar() {
        return topic.call(() -> Party.CALLER.count(shared.buffer));
    }

    /** Asks the kernel whether a server is alive. The asker must have an identity, or the topic open. */
    public boolean isServerAlive(int server, long signature) {
        int lockByte = Party.SERVER.lockByte(server);
        return shared.liveness.isAlive(lockByte) || isRunning(signature, lockByte);
    }

    /** As {@link #isServerAlive}, for a caller. */
    public boolean isCallerAlive(int caller) {
        int lockByte = Party.CALLER.lockByte(caller);
        return shared.liveness.isAlive(lockByte) || isRunning(CallFile.callerSignature(files.calls(caller)), lockByte);
    }

    private boolean isRunning(long signature, int lockByte) {
        return signature != 0
                && Proc.isOtherUser(
                        signature,
                        lockByte,
                        String.valueOf(shared.sideFiles.lock().getFileName()));
    }

    /** Deletes a caller's files and returns true, unless it is alive. Its number has been counted, so it stays gone. */
    public boolean removeIfGone(int caller) {
        boolean gone = topic.call(() -> !isCallerAlive(caller));
        if (gone) {
            files.delete(caller);
        }
        return gone;
    }

    /** Asks the kernel whether any server is alive. */
    public boolean hasServer() {
        return topic.call(() -> anySeat(
                shared.layout.firstSubscriber(),
                shared.layout.clients(),
                client -> shared.clients.kind(client) == SubscriptionOptions.Kind.GROUP
                        && !shared.recovery.recover(client)));
    }

    /**
     * Goes round twice: in a rolling restart, a server can start behind the search and the old one stop ahead of it.
     */
    static boolean anySeat(int first, int last, IntPredicate hasServer) {
        for (int round = 0; round < 2; round++) {
            for (int client = first; client <= last; client++) {
                if (hasServer.test(client)) {
                    return true;
                }
            }
        }
        return false;
    }

    /**
     * Notes what a new server declares, or refuses it if the running ones declared otherwise. Two that start at once
     * can both pass, so each call goes by the server that took it.
     */
    public void declare(boolean idempotent) {
        if (!topic.call(() -> ServiceHeader.declare(shared.buffer, idempotent, this::hasServer))) {
            throw failure(
                    Reason.ALREADY_EXISTS,
                    "has running servers that declared it " + (idempotent ? "not " : "")
                            + "idempotent. Start this one as they were, or stop them first.");
        }
    }

    /** Checks the length of a request or reply. */
    public void checkLength(String what, int length) {
        if (length < 0) {
            throw new IllegalArgumentException("a " + what + " cannot be " + length + " bytes long");
        }
        if (length > layout.maxLength) {
            throw failure(
                    Reason.MESSAGE_TOO_LARGE,
                    "carries at most " + Sizes.format(layout.maxLength) + ", and this " + what + " has " + length
                            + " bytes. Send less, or create the service with a larger maximum length.");
        }
    }

    /** {@code problem} completes "service 'name' ...". */
    public SlipringException failure(Reason reason, String problem) {
        return new SlipringException(reason, "service '" + name + "' " + problem);
    }

    @Override
    public void close() {
        topic.close();
    }
}
