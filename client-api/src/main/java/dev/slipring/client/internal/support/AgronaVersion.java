package dev.slipring.client.internal.support;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import java.security.CodeSource;
import org.agrona.concurrent.AtomicBuffer;

/** Refuses an Agrona that is too old, which would otherwise fail with a linkage error in the middle of a protocol. */
public final class AgronaVersion {
    /** .ci/check-libraries runs the libraries on the oldest release that this admits. */
    private static final String MINIMUM = "2.1.0";

    private AgronaVersion() {}

    /** Goes by a method that the minimum introduced, since a jar that bundles Agrona has no version of it to read. */
    public static void check() {
        try {
            AtomicBuffer.class.getMethod("putLongRelease", int.class, long.class);
        } catch (NoSuchMethodException e) {
            CodeSource source = AtomicBuffer.class.getProtectionDomain().getCodeSource();
            throw new SlipringException(
                    Reason.OLD_DEPENDENCY,
                    "Slipring needs Agrona " + MINIMUM + " or later, and an older one was loaded"
                            + (source == null ? "" : " from " + source.getLocation())
                            + ". Depend on a newer org.agrona:agrona, and upgrade any jar that bundles its own, such as"
                            + " aeron-all.");
        }
    }
}
