package dev.slipring.client.internal.os;

import java.lang.management.ManagementFactory;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.management.InstanceNotFoundException;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import javax.management.StandardMBean;

/**
 * Where a class loader leaves a lock file's channel that it is done with but must not close, because another loader in
 * the JVM still has locks on the file. The next to open the file takes it over, and the last to leave closes it.
 *
 * <p>The channel must stay reachable, or the collector would close it, and by nothing of the leaving loader's, or that
 * could never be collected. The platform's MBean server is the one registry that all loaders share. It is slow to
 * start, so a system property says whether anything was ever left there. Guarded by {@link LockFile}'s mutex.
 */
final class ParkedChannels {
    static final String IN_USE = "dev.slipring.parkedLockFiles";

    private ParkedChannels() {}

    /** Adds to a file's channels. */
    static void park(FileIdentity file, List<FileChannel> channels) {
        try {
            List<FileChannel> all = new ArrayList<>(channels);
            all.addAll(take(file));
            System.setProperty(IN_USE, "true");
            ManagementFactory.getPlatformMBeanServer()
                    .registerMBean(new StandardMBean(Map.entry("channels", all), Map.Entry.class), name(file));
        } catch (JMException e) {
            throw new IllegalStateException("cannot hand a lock file over to another class loader", e);
        }
    }

    /** Removes and returns a file's channels. */
    static List<FileChannel> take(FileIdentity file) {
        MBeanServer server = ManagementFactory.getPlatformMBeanServer();
        try {
            List<?> parked = (List<?>) server.getAttribute(name(file), "Value");
            server.unregisterMBean(name(file));
            return parked.stream().map(FileChannel.class::cast).toList();
        } catch (InstanceNotFoundException e) {
            return List.of();
        } catch (JMException e) {
            throw new IllegalStateException("cannot take a lock file over from another class loader", e);
        }
    }

    private static ObjectName name(FileIdentity file) throws JMException {
        return new ObjectName("dev.slipring:type=ParkedLockFile,device=" + file.device() + ",inode=" + file.inode());
    }
}
