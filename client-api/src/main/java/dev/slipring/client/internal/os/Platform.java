package dev.slipring.client.internal.os;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.support.AgronaVersion;
import dev.slipring.client.internal.support.Failures;
import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** What Slipring needs of the JVM and the operating system, and who is running it. */
public final class Platform {
    private static final String NO_NAME = "?";

    private static volatile @Nullable Integer knownUserId;

    private Platform() {}

    /** Fails with advice, where Agrona would fail with an error from a class initialiser. */
    public static void check() {
        AgronaVersion.check();
        Module agrona = DirectBuffer.class.getModule();
        if (!Object.class.getModule().isExported("jdk.internal.misc", agrona)) {
            throw new SlipringException(
                    Reason.MISSING_JVM_FLAG,
                    "Slipring needs access to shared memory. Start the JVM with "
                            + "--add-opens java.base/jdk.internal.misc="
                            + (agrona.isNamed() ? agrona.getName() : "ALL-UNNAMED"));
        }
        if (ByteOrder.nativeOrder() != ByteOrder.LITTLE_ENDIAN
                || !FileSystems.getDefault().supportedFileAttributeViews().contains("unix")) {
            throw new SlipringException(Reason.IO, "Slipring needs a Unix system on a little-endian processor");
        }
    }

    /** Returns the user's name, or the user id where the system has no name for it, as in many containers. */
    public static String userName() {
        String name = System.getProperty("user.name", NO_NAME);
        return name.equals(NO_NAME) ? Integer.toUnsignedString(userId()) : name;
    }

    /** Returns whether {@code -Duser.name} has given the user a name that is not the system's. */
    public static boolean isUserNameMadeUp() {
        try {
            return !System.getProperty("user.name", NO_NAME).equals(NO_NAME)
                    && !userName().equals(Files.getOwner(Path.of("/proc/self")).getName());
        } catch (IOException e) {
            return false;
        }
    }

    /** Returns the id that owns the files this process creates. */
    public static int userId() {
        Integer id = knownUserId;
        if (id == null) {
            try {
                id = findUserId();
            } catch (IOException e) {
                throw Failures.of("find out the user id", e);
            }
            knownUserId = id;
        }
        return id;
    }

    private static int findUserId() throws IOException {
        String status = Proc.read("/proc/self/status");
        int line = status == null ? -1 : status.indexOf("\nUid:");
        if (status != null && line >= 0) {
            int end = status.indexOf('\n', line + 1);
            return Integer.parseUnsignedInt(status.substring(status.lastIndexOf('\t', end) + 1, end));
        }
        // Not Linux: a file of our own will tell.
        Path probe = Files.createTempFile("slipring", null);
        try {
            return ownerId(probe);
        } finally {
            Files.delete(probe);
        }
    }

    public static int ownerId(Path path) throws IOException {
        return (Integer) Files.getAttribute(path, "unix:uid", LinkOption.NOFOLLOW_LINKS);
    }
}
