package dev.slipring.client.internal.admin;

import dev.slipring.client.internal.os.Access;

/** Who may use the topics that are created. */
public final class Sharing {
    public static final Sharing PRIVATE = new Sharing(Access.PRIVATE);

    final Access access;

    private Sharing(Access access) {
        this.access = access;
    }

    /** Admits the user and a Unix group, given by name or number. */
    public static Sharing withGroup(String group) {
        return new Sharing(Access.sharedWith(group));
    }
}
