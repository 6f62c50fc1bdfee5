package dev.slipring.perf.compare.node;

import dev.slipring.perf.compare.transport.Mappings;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A child JVM that holds one {@link Player} for each contender, and runs them in turn on one pinned thread.
 *
 * <p>Each player has its own copy of every class outside the JDK. With one copy, the JIT would compile the loops for
 * whichever contender came first, and then for all of them at once.
 */
public final class Node {
    private final ExecutorService pinned = Executors.newSingleThreadExecutor();
    private final List<Object> players = new ArrayList<>();
    private final Compilers compilers = new Compilers();
    private final Path directory;
    private final int index;
    private final int nodes;
    private final UnsafeBuffer barrier;
    private long arrivals;

    private Node(Path directory, int index, int nodes) throws IOException {
        this.directory = directory;
        this.index = index;
        this.nodes = nodes;
        barrier = Mappings.map(directory.resolve("barrier"), Long.BYTES);
    }

    /** Takes the scenario's directory, this node's index, the number of nodes, and a CPU. */
    public static void main(String[] arguments) throws Exception {
        Parent parent = new Parent();
        Node node = new Node(Path.of(arguments[0]), Integer.parseInt(arguments[1]), Integer.parseInt(arguments[2]));
        node.pin(arguments[3]);
        while (true) {
            parent.reply(node.obey(parent.next()));
        }
    }

    private void pin(String cpu) throws Exception {
        Path thread = pinned.submit(() -> Files.readSymbolicLink(Path.of("/proc/thread-self")))
                .get();
        Process taskset = new ProcessBuilder(
                        "taskset", "-pc", cpu, thread.getFileName().toString())
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        if (taskset.waitFor() != 0) {
            throw new IOException("cannot pin a thread to CPU " + cpu + ". Choose others with --cpus.");
        }
    }

    private String obey(String[] command) throws Exception {
        if (command[0].equals("load")) {
            players.add(load(command[1]));
            return "";
        }
        Object player = players.get(Integer.parseInt(command[1]));
        if (command[0].equals("slice")) {
            return slice(player, Long.parseLong(command[2]), Boolean.parseBoolean(command[3]));
        }
        call(player, command[0]);
        return "";
    }

    private Object load(String settings) throws IOException, ReflectiveOperationException {
        List<URL> path = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            path.add(Path.of(entry).toUri().toURL());
        }
        ClassLoader loader = new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        Thread.currentThread().setContextClassLoader(loader);
        return loader.loadClass(Player.class.getName())
                .getConstructor(Path.class, int.class, String.class)
                .newInstance(directory.resolve(Integer.toString(players.size())), index, settings);
    }

    private String slice(Object player, long nanos, boolean warmingUp) throws Exception {
        Method play = player.getClass().getMethod("play", long.class, boolean.class);
        call(player, "begin");
        pinned.submit(() -> {
                    Thread.currentThread()
                            .setContextClassLoader(player.getClass().getClassLoader());
                    meet();
                    play.invoke(player, nanos, warmingUp);
                    // Replying wakes other threads, which must not take a core from a node that is still measured.
                    meet();
                    return player;
                })
                .get();
        return call(player, "end") + ",compiling=" + compilers.awaitIdle();
    }

    private static Object call(Object player, String method) throws ReflectiveOperationException {
        Thread.currentThread().setContextClassLoader(player.getClass().getClassLoader());
        return player.getClass().getMethod(method).invoke(player);
    }

    /** Waits until every node has come here. */
    private void meet() {
        arrivals += nodes;
        barrier.getAndAddLong(0, 1);
        while (barrier.getLongVolatile(0) < arrivals) {
            Thread.yield();
        }
    }
}
