package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.testing.Await;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Who is alive does not depend on process ids, nor on what else goes on in a JVM. */
class IsolationTest extends ProcessTest {
    private static final List<String> OWN_PIDS = List.of("unshare", "--pid", "--fork", "--kill-child", "--mount-proc");
    private static final int THREADS = 16;
    private static final int ROUNDS = 15;

    @Test
    void clientsWithEqualPidsWorkTogetherAndDieApart() throws Exception {
        require("PID namespaces", OWN_PIDS);
        Remote subscriber = puppetUnder(OWN_PIDS, directory).run("subscribe lossless");
        Remote publisher = puppetUnder(OWN_PIDS, directory).run("publisher");
        Remote victim = puppetUnder(OWN_PIDS, directory).run("subscribe lossless");
        assertThat(stats().clients()).hasSize(3).allMatch(client -> client.pid() == 1 && client.alive());

        subscriber.tell("read " + MANY);
        publisher.tell("publish 0 " + MANY);
        Await.until("the ring to fill", () -> stats().subscriptions().get(1).holdsPublishersBack());
        victim.kill();
        assertThat(publisher.answer()).isEqualTo("ok");
        assertThat(subscriber.answer()).isEqualTo(tags(0, MANY).toString());
        assertThat(publisher.ask("survivors")).isEqualTo("[2, 1]");
    }

    @Test
    void closesAndInterruptsAmongThreadsClassLoadersAndBrokersMakeNobodyLookDead() throws Exception {
        Remote judge = puppet();
        try (URLClassLoader loader = new URLClassLoader(classPath(), ClassLoader.getPlatformClassLoader())) {
            Class<?> twin = loader.loadClass(Guest.class.getName());
            assertThat(twin).isNotEqualTo(Guest.class);
            List<Runnable> guests = List.of(new Guest(directory), (Runnable)
                    twin.getConstructor(Path.class).newInstance(directory));
            for (Runnable resident : guests) {
                try (AutoCloseable staying = (AutoCloseable) ((Callable<?>) resident).call()) {
                    String residents = judge.ask("survivors");
                    assertThat(residents).matches("\\[\\d+, \\d+]");
                    guests.forEach(Runnable::run);
                    assertThat(judge.ask("survivors")).isEqualTo(residents);
                    comeAndGo(guests, judge);
                    assertThat(judge.ask("survivors")).isEqualTo(residents);
                }
                assertThat(judge.ask("survivors")).isEqualTo("[]");
            }
        }
        assertThat(stats().recoveries()).as("clients taken for dead").isZero();
    }

    private static void comeAndGo(List<Runnable> guests, Remote judge) throws Exception {
        List<FutureTask<Void>> tasks = new ArrayList<>();
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < THREADS; i++) {
            Runnable guest = guests.get(i % guests.size());
            tasks.add(new FutureTask<>(() -> IntStream.range(0, ROUNDS).forEach(round -> guest.run()), null));
            threads.add(new Thread(tasks.get(i)));
        }
        threads.forEach(Thread::start);
        SplittableRandom random = new SplittableRandom(1);
        while (!tasks.stream().allMatch(Future::isDone)) {
            threads.get(random.nextInt(THREADS)).interrupt();
            judge.ask("survivors");
        }
        for (FutureTask<Void> task : tasks) {
            task.get();
        }
    }

    static URL[] classPath() throws IOException {
        List<URL> urls = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator)) {
            urls.add(Path.of(entry).toUri().toURL());
        }
        return urls.toArray(URL[]::new);
    }
}
