package dev.slipring.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/** Calls end, and threads go on, when the heap, the address space or the file system runs out. */
class ShortageTest extends ServiceFixture {
    private static final int HUGE = 48 << 20;
    private static final ServiceOptions WIDE = ServiceOptions.defaults().maxLength(HUGE);

    private static Object[] ballast;

    public static void main(String[] arguments) throws Exception {
        try (Service service = Service.open(Path.of(arguments[0]), NAME, WIDE)) {
            Caller caller = service.caller();
            switch (arguments[1]) {
                case "huge reply" -> {
                    CompletableFuture<byte[]> huge = caller.callAsync(HUGE, bytes(""), LONG);
                    System.out.println(catchThrowable(() -> replyOf(huge)));
                }
                case "huge request" -> {
                    service.serve(ECHO);
                    assertThatThrownBy(() -> caller.call(0, new byte[HUGE], LONG))
                            .isInstanceOf(SlipringException.class)
                            .hasMessageContaining("the file system is full");
                    System.out.println(call(service.caller(), "another caller"));
                }
                default -> {
                    service.serve(ECHO);
                    replyOf(caller.callAsync(0, bytes(""), LONG));
                    service.caller().close();
                    Thread.sleep(1200);
                    fillHeapForAWhile();
                    System.out.println("recovered");
                    System.in.read();
                }
            }
            System.out.println(replyOf(caller.callAsync(0, bytes(""), LONG)).length());
        }
    }

    private static void fillHeapForAWhile() throws InterruptedException {
        for (int length = 1 << 16; length > 0; ) {
            try {
                Object[] more = new Object[length];
                more[0] = ballast;
                ballast = more;
            } catch (OutOfMemoryError full) {
                length /= 4;
            }
        }
        Thread.sleep(1200);
        ballast = null;
    }

    private Child withSmallHeap(String role) throws IOException {
        List<String> command = Child.javaCommand(ShortageTest.class, directory, role);
        command.add(1, "-Xmx24m");
        return closedLater(Child.start(new ProcessBuilder(command)));
    }

    private static boolean succeeds(List<String> command) throws InterruptedException {
        try (Child child = Child.start(new ProcessBuilder(command))) {
            return child.waitFor() == 0;
        } catch (IOException e) {
            return false;
        }
    }

    @Test
    void futureWhoseReplyDoesNotFitTheHeapFailsAndTheCallerGoesOn() throws Exception {
        open(WIDE).serve((request, reply) -> reply.claim(request.tag()));

        Child caller = withSmallHeap("huge reply");

        assertThat(caller.readLine()).contains("OutOfMemoryError");
        assertThat(caller.readLine()).isEqualTo("0");
    }

    @Test
    void serverCleansUpAfterItsHeapWasFull() throws Exception {
        Child server = withSmallHeap("full heap");
        assertThat(server.readLine()).isEqualTo("recovered");
        Child caller = peer("caller");
        caller.writeLine("1 1 0 60000");
        assertThat(caller.readLine()).isEqualTo("sent");

        caller.kill();

        Await.until(
                "only the server's own caller has a file",
                () -> files().stream().filter(file -> file.endsWith(".calls")).count() == 1);
        server.writeLine("");
        assertThat(server.readLine()).isEqualTo("0");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void serverOutlastsAFullHeapThatTheJdkMayReportAsAnInternalError(boolean wrapped) throws Exception {
        AtomicBoolean thrown = new AtomicBoolean();
        AppenderBase<ILoggingEvent> failing = new AppenderBase<>() {
            @Override
            protected void append(ILoggingEvent event) {
                thrown.set(true);
                Error full = new OutOfMemoryError("as when the heap is full");
                throw wrapped ? new InternalError(full) : full;
            }
        };
        Logger log = (Logger) LoggerFactory.getLogger("dev.slipring.service.internal.serve.Dispatcher");
        Service service = open();
        service.serve(ECHO);
        failing.start();
        log.addAppender(failing);
        try (Slipring slipring = Slipring.connect(directory)) {
            // The server's thread complains of a message that is no call.
            slipring.attach(NAME).publisher().publish(0, new byte[1], LONG);
            Await.until("the error", thrown::get);

            assertThat(call(service.caller(), "next")).isEqualTo("next");
        } finally {
            log.detachAppender(failing);
        }
    }

    @Test
    void errorThatCannotBeDescribedStillAnswersItsCall() throws Exception {
        Service service = open();
        service.serve((request, reply) -> {
            if (request.tag() == 1) {
                throw new IllegalStateException() {
                    private static final long serialVersionUID = 1;

                    @Override
                    public String getMessage() {
                        throw new OutOfMemoryError("as when the heap is full");
                    }
                };
            }
            ECHO.onRequest(request, reply);
        });
        Caller caller = service.caller();

        assertEnded(failureOf(() -> caller.call(1, bytes(""), LONG)), Outcome.ERROR, true);
        assertThat(call(caller, "next")).isEqualTo("next");
    }

    @Test
    void serverThatCannotMapACallersFileLeavesTheCallToAnother() throws Exception {
        Child cramped = peer("echo");
        String pid = Long.toString(cramped.process().pid());
        long pages =
                Long.parseLong(Files.readString(Path.of("/proc", pid, "statm")).split(" ", -1)[0]);
        assumeTrue(succeeds(List.of("prlimit", "--pid", pid, "--as=" + (pages * 4096 + (400 << 20)))));
        Service service = open();

        CompletableFuture<byte[]> call = service.caller().callAsync(0, bytes("kept"), LONG);
        // Time for it to try. The JDK collects and sleeps for 100 ms before it gives up.
        TimeUnit.MILLISECONDS.sleep(700);
        service.serve(ECHO);

        assertThat(replyOf(call)).isEqualTo("kept");
    }

    @Test
    void interruptsOfAServersThreadLoseNoCall() throws Exception {
        Service service = open();
        Server server = service.server(ECHO);
        AtomicBoolean done = new AtomicBoolean();
        Thread poller = new Thread(() -> {
            while (!done.get()) {
                server.poll(1);
                Thread.yield();
            }
        });
        Thread interrupter = new Thread(() -> {
            while (!done.get()) {
                poller.interrupt();
                LockSupport.parkNanos(200_000);
            }
        });
        poller.start();
        interrupter.start();
        try {
            String request = "r".repeat(100_000);
            for (int round = 0; round < 200; round++) {
                try (Caller caller = service.caller()) {
                    assertThat(call(caller, request)).isEqualTo(request);
                }
            }
        } finally {
            done.set(true);
            poller.join();
            interrupter.join();
        }
    }

    @Test
    void requestThatFindsNoRoomLeavesWhatThereIsToOthers() throws Exception {
        String script = "mount -t tmpfs -o size=8m none \"$0\" && exec \"$@\"";
        List<String> mounted = List.of("unshare", "--mount", "sh", "-c", script, directory.toString());
        List<String> command = new ArrayList<>(mounted);
        command.add("true");
        assumeTrue(succeeds(command), "this test needs a mount namespace");
        command = new ArrayList<>(mounted);
        command.addAll(Child.javaCommand(ShortageTest.class, directory, "huge request"));

        Child user = closedLater(Child.start(new ProcessBuilder(command)));

        assertThat(user.readLine()).isEqualTo("another caller");
    }
}
