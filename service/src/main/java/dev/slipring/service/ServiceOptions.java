package dev.slipring.service;

import dev.slipring.service.internal.shared.CallLayout;
import java.util.Optional;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** How to open a {@link Service}. Immutable: each setter returns a changed copy. */
public final class ServiceOptions {
    private static final ServiceOptions DEFAULTS = new ServiceOptions(0, false, null);

    private final int maxLength;
    private final boolean idempotent;
    private final @Nullable String group;

    private ServiceOptions(int maxLength, boolean idempotent, @Nullable String group) {
        this.maxLength = maxLength;
        this.idempotent = idempotent;
        this.group = group;
    }

    /** Returns the defaults: calls run at most once, and a new service is private and carries up to 1 MiB. */
    public static ServiceOptions defaults() {
        return DEFAULTS;
    }

    /** Sets the longest request or reply, from 1 byte to 64 MiB. It is fixed when the service is created. */
    public ServiceOptions maxLength(long bytes) {
        if (bytes < 1 || bytes > CallLayout.MAX_LENGTH) {
            throw new IllegalArgumentException(
                    "a service's maximum length must be from 1 byte to 64 MiB, not " + bytes + " bytes");
        }
        return new ServiceOptions((int) bytes, idempotent, group);
    }

    /** Returns the maximum length that was asked for. With none, an existing service is taken as it is. */
    public OptionalInt maxLength() {
        return maxLength == 0 ? OptionalInt.empty() : OptionalInt.of(maxLength);
    }

    /**
     * Makes the servers declare that running a call twice does no harm, so that when one dies during a call another
     * takes it over. Callers need not set it.
     */
    public ServiceOptions idempotent() {
        return new ServiceOptions(maxLength, true, group);
    }

    /** Returns whether {@link #idempotent()} was set. */
    public boolean isIdempotent() {
        return idempotent;
    }

    /** Opens a new service to the members of a Unix group, given by name or number. */
    public ServiceOptions sharedWith(String group) {
        return new ServiceOptions(maxLength, idempotent, group);
    }

    /** Returns the Unix group that a new service is opened to. */
    public Optional<String> sharedWith() {
        return Optional.ofNullable(group);
    }
}
