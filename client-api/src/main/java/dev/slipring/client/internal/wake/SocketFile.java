package dev.slipring.client.internal.wake;

import dev.slipring.client.internal.tables.SharedTopic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The file by which publishers reach one subscriber's {@link Waiter}, and its repair. The subscriber must be busy
 * during each call but {@link #release()}, since the file and the address belong to its slot.
 *
 * <p>The address in the slot is the listener's id, and a count that changes each time the file is made. It is 0 while
 * the file changes, so a publisher that finds it the same before and after connecting knows whom it has reached.
 */
public final class SocketFile {
    private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(1);

    /** How long after a publisher failed to reach a sound socket the subscriber keeps a short timer. */
    private static final long DOUBT_NANOS = TimeUnit.MINUTES.toNanos(1);

    private final Waiter waiter;
    private final SharedTopic topic;
    private final int client;
    private final Path path;
    private @Nullable Listener listener;
    private Map<String, Object> attributes = Map.of();
    private long address;
    private long retryAtNanos;
    private long doubtEndsNanos;

    public SocketFile(Waiter waiter, SharedTopic topic, int client, long nowNanos) {
        this.waiter = waiter;
        this.topic = topic;
        this.client = client;
        this.path = topic.sideFiles.socket(client);
        this.retryAtNanos = nowNanos;
        this.doubtEndsNanos = nowNanos;
    }

    /**
     * Makes the file lead to our waiter, unless that failed a moment ago. Returns whether it does. When all is well
     * this is two loads.
     */
    public boolean ensure(long nowNanos) {
        if (listener != null) {
            Throwable failure = listener.failure();
            if (failure != null) {
                fail(failure, nowNanos);
            } else if (!listener.isOpen() || topic.sleepers.address(client) != address) {
                // The subscriber has since slept in another wait set, or on another kind of thread.
                release();
            } else if (topic.sleepers.takeUnreached(client, address) && verify()) {
                doubtEndsNanos = nowNanos + DOUBT_NANOS;
                waiter.warnOnce(
                        topic.name,
                        "a publisher could not connect to " + path + ". It may lack descriptors, memory or permission");
            }
        }
        if (listener == null && nowNanos - retryAtNanos >= 0) {
            make(nowNanos);
        }
        return listener != null;
    }

    /** Returns whether some publisher has lately been unable to use the file. */
    public boolean isInDoubt(long nowNanos) {
        return nowNanos - doubtEndsNanos < 0;
    }

    /** Looks at the file. Returns false if it was removed or changed, and is for {@link #ensure} to make again. */
    public boolean verify() {
        if (listener == null || isInPlace()) {
            return true;
        }
        release();
        return false;
    }

    boolean isInPlace() {
        try {
            return attributes.equals(readAttributes());
        } catch (IOException | RuntimeException | VirtualMachineError e) {
            return false;
        }
    }

    /** A bound socket keeps its inode, so no other file can have that number. */
    private Map<String, Object> readAttributes() throws IOException {
        return Files.readAttributes(path, "unix:dev,ino,mode,uid,gid", LinkOption.NOFOLLOW_LINKS);
    }

    private void make(long nowNanos) {
        // [address] 0, then the file, then the address; pairs with Waker.reach.
        topic.sleepers.setAddress(client, 0);
        try {
            Files.deleteIfExists(path);
            Listener joined = link();
            if (joined == null) {
                joined = join(waiter.listen(path, topic.sideFiles));
                topic.sideFiles.access().applyTo(path);
                attributes = readAttributes();
            }
            address = joined.newAddress();
        } catch (IOException | RuntimeException | Error e) {
            fail(e, nowNanos);
            return;
        }
        topic.sleepers.setAddress(client, address);
    }

    /** Shares the listener of another of the waiter's subscriptions, if there is one and the file system allows it. */
    private @Nullable Listener link() throws IOException {
        SocketFile other = waiter.linkable(topic.sideFiles);
        Listener shared = other == null ? null : other.listener;
        if (other == null || shared == null) {
            return null;
        }
        try {
            Files.createLink(path, other.path);
        } catch (IOException e) {
            return null;
        }
        attributes = other.attributes;
        if (isInPlace()) {
            return join(shared);
        }
        Files.deleteIfExists(path);
        return null;
    }

    private Listener join(Listener joined) {
        listener = joined;
        joined.files.add(this);
        return joined;
    }

    private void fail(Throwable cause, long nowNanos) {
        release();
        retryAtNanos = nowNanos + RETRY_NANOS;
        try {
            // A socket goes with its topic, and the subscriber is about to be told of that.
            if (!topic.isRetired() && Files.exists(topic.sideFiles.lock())) {
                waiter.warnOnce(topic.name, "cannot listen on " + path + ": " + cause);
            }
        } catch (VirtualMachineError e) {
            // The next failure will say it.
        }
    }

    /** Stops listening. The file stays until the subscriber leaves, or sleeps elsewhere. */
    public void release() {
        Listener left = listener;
        if (left != null) {
            listener = null;
            left.files.remove(this);
            waiter.closeIfUnused(left);
        }
    }
}
