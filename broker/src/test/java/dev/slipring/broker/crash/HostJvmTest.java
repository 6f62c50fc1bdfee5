package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.internal.admin.ProcessLock;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicLock;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.SocketSignals;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** What the rest of a JVM does to the library: it copies the directory, fills the heap, and redeploys. */
@EnabledOnOs(OS.LINUX)
class HostJvmTest extends ProcessTest {
    private static final List<String> OWN_PIDS = List.of("unshare", "--pid", "--fork", "--kill-child", "--mount-proc");

    /** Fills its heap for two sweeps, and on the next line of input publishes. */
    public static final class Glutton {
        private static Object[] hoard;

        public static void main(String[] arguments) throws Exception {
            Publisher publisher =
                    Slipring.connect(Path.of(arguments[0])).attach(Puppet.TOPIC).publisher();
            for (long end = System.nanoTime() + 1_700_000_000L; System.nanoTime() < end; ) {
                for (int size = 1 << 16; size > 0; size /= 2) {
                    eat(size);
                }
            }
            hoard = null;
            System.out.println("recovered");
            System.in.read();
            publish(publisher, 0, MANY);
            System.out.println("published");
        }

        private static void eat(int size) {
            try {
                while (true) {
                    Object[] more = new Object[size];
                    more[0] = hoard;
                    hoard = more;
                }
            } catch (OutOfMemoryError e) {
                // Smaller pieces may still fit.
            }
        }
    }

    /** Says whether a role is taken. */
    public static void main(String[] arguments) throws IOException {
        System.out.println(ProcessLock.isHeld(Path.of(arguments[0])));
    }

    @Test
    void housekeeperOutlivesAFullHeap() throws Exception {
        List<String> command = Child.javaCommand(Glutton.class, directory);
        command.add(1, "-Xmx16m");
        Remote glutton = start(new ProcessBuilder(command));
        assertThat(glutton.answer()).isEqualTo("recovered");
        puppet("subscribe lossless").kill();
        assertThat(glutton.ask("")).isEqualTo("published");
    }

    @Test
    void clientThatHasLostItsLockIsNotTakenForDead() throws Exception {
        Remote judge = puppet();
        withUnattendedClient((file, lock) -> {
            backUp();
            assertThat(judge.ask("survivors")).isEqualTo("[1]");
            assertThat(file.loss(lock)).isNull();
        });
    }

    @Test
    void lostLockIsTakenAgainForThoseWhoCannotSeeOurProcess() throws Exception {
        require("PID namespaces", OWN_PIDS);
        withUnattendedClient((file, lock) -> {
            backUp();
            assertThat(file.loss(lock)).isNull();
            assertThat(puppetUnder(OWN_PIDS, directory).ask("survivors")).isEqualTo("[1]");
        });
    }

    @Test
    void clientThatWasTakenForDeadIsToldWhyAndLeavesItsSuccessorAlone() throws Exception {
        require("PID namespaces", OWN_PIDS);
        Remote judge = puppetUnder(OWN_PIDS, directory);
        Subscription subscription = topic().subscribe();
        // Until the judge looks before our housekeeper does.
        do {
            backUp();
        } while (!judge.ask("survivors").equals("[]"));
        judge.run("subscribe lossless");

        Await.until("the subscriber to be told", () -> catchThrowable(() -> available(subscription)) != null);
        assertThatThrownBy(() -> available(subscription)).hasMessageContaining("lost its locks");
        subscription.close();
        assertThat(judge.ask("survivors")).isEqualTo("[2]");
    }

    @Test
    void roleWhoseLockWasLostIsTakenAgain() throws Exception {
        Path path = directory.resolve(".role.lock");
        try (ProcessLock role = ProcessLock.tryTake(path)) {
            backUp();
            assertThat(role.isInPlace()).isTrue();
            assertThat(start(new ProcessBuilder(Child.javaCommand(HostJvmTest.class, path)))
                            .answer())
                    .isEqualTo("true");
        }
    }

    @Test
    void undeployedCopiesLeaveNoLoaderThreadOrDescriptorBesideANeighbour() throws Exception {
        topic().subscribe();
        long threads = housekeepers();
        List<WeakReference<ClassLoader>> undeployed = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            undeployed.add(deployAndUndeploy());
            assertThat(housekeepers()).isLessThanOrEqualTo(threads);
        }
        Await.until("the loaders to be collected", () -> {
            System.gc();
            return undeployed.stream().allMatch(loader -> loader.refersTo(null));
        });
        assertThat(lockDescriptors()).as("the neighbour's, and one handed on").isEqualTo(2);

        slipring.close();
        assertThat(lockDescriptors()).isZero();
    }

    private WeakReference<ClassLoader> deployAndUndeploy() throws Exception {
        try (URLClassLoader loader =
                new URLClassLoader(IsolationTest.classPath(), ClassLoader.getPlatformClassLoader())) {
            Class<?> guest = loader.loadClass(Guest.class.getName());
            ((Runnable) guest.getConstructor(Path.class).newInstance(directory)).run();
            return new WeakReference<>(loader);
        }
    }

    private static long housekeepers() {
        return Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith("slipring"))
                .count();
    }

    private long lockDescriptors() throws IOException {
        long count = 0;
        try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
            for (Path descriptor : descriptors.toList()) {
                String target = descriptor.toFile().getCanonicalPath();
                count += target.contains(root.getFileName().toString()) && target.endsWith(".lock") ? 1 : 0;
            }
        }
        return count;
    }

    private interface Scenario {
        void run(TopicFile file, TopicLock lock) throws Exception;
    }

    /** With no housekeeper, which would take the lock again at a moment of its own. */
    private void withUnattendedClient(Scenario scenario) throws Exception {
        try (TopicFile file = TopicFile.open(new TopicDirectory(directory), Puppet.TOPIC, true)) {
            TopicLock lock = file.openLock();
            Liveness.Hold hold = new SharedTopic(file, lock, SocketSignals.UNATTENDED)
                    .clients
                    .take(ClientTable.PUBLISHER)
                    .hold();
            try {
                scenario.run(file, lock);
            } finally {
                hold.release();
                lock.release();
            }
        }
    }

    private void backUp() throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                Files.readAllBytes(file);
            }
        }
    }
}
