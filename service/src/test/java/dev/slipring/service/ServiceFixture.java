package dev.slipring.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** A directory with one service, and whatever a test opens or starts there, all closed afterwards. */
abstract class ServiceFixture {
    static final String NAME = "risk";
    static final Duration LONG = Await.PATIENCE;
    static final Duration SHORT = Duration.ofMillis(20);

    static final RequestHandler ECHO = (request, reply) -> reply.set(request.bytes());

    @TempDir
    Path directory;

    private final Deque<AutoCloseable> opened = new ArrayDeque<>();

    @AfterEach
    void closeAll() throws Exception {
        while (!opened.isEmpty()) {
            opened.pop().close();
        }
    }

    <T extends AutoCloseable> T closedLater(T closeable) {
        opened.push(closeable);
        return closeable;
    }

    Service open() {
        return open(ServiceOptions.defaults());
    }

    Service open(ServiceOptions options) {
        return closedLater(Service.open(directory, NAME, options));
    }

    /** Starts a {@link Peer} and waits until it is ready. */
    Child peer(String role) throws IOException, InterruptedException {
        Child child = closedLater(Child.java(Peer.class, directory, NAME, role));
        assertThat(child.readLine()).isEqualTo("ready");
        return child;
    }

    /** Has a peer open and close the lock file, as a backup would, and stops it before it can lock again. */
    void dropLocksAndStop(Child peer) throws IOException, InterruptedException {
        peer.writeLine("read " + file(".lock"));
        assertThat(peer.readLine()).endsWith("bytes");
        peer.signal("STOP");
    }

    Path file(String ending) {
        return directory.resolve(
                files().stream().filter(file -> file.endsWith(ending)).findAny().orElseThrow());
    }

    ServiceStats stats() {
        return ServiceStats.read(directory, NAME).orElseThrow();
    }

    List<String> files() {
        try (Stream<Path> files = Files.list(directory)) {
            return files.map(file -> file.getFileName().toString()).sorted().toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }

    static String call(Caller caller, String request) throws InterruptedException {
        return new String(caller.call(0, bytes(request), LONG), UTF_8);
    }

    static String replyOf(CompletableFuture<byte[]> future) throws Exception {
        return new String(future.get(LONG.toSeconds(), TimeUnit.SECONDS), UTF_8);
    }

    static CallException failureOf(CompletableFuture<byte[]> future) {
        return failureOf(() -> replyOf(future));
    }

    static CallException failureOf(ThrowingCallable call) {
        Throwable thrown = catchThrowable(call);
        Throwable cause = thrown instanceof ExecutionException ? thrown.getCause() : thrown;
        assertThat(cause).isInstanceOf(CallException.class);
        return (CallException) cause;
    }

    static void assertEnded(CallException failure, Outcome outcome, boolean mayHaveRun) {
        assertThat(failure.outcome()).as(failure.getMessage()).isEqualTo(outcome);
        assertThat(failure.mayHaveRun()).as("may have run").isEqualTo(mayHaveRun);
    }
}
