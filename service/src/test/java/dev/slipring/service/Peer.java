package dev.slipring.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import org.agrona.concurrent.UnsafeBuffer;

/** A server or a caller in a process of its own, which a test can kill or stop. It ends with its standard input. */
final class Peer {
    private static final BufferedReader INPUT = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    private static final CountDownLatch GO = new CountDownLatch(1);

    private Peer() {}

    public static void main(String[] args) throws Exception {
        String role = args[2];
        ServiceOptions options = ServiceOptions.defaults();
        Service service =
                Service.open(Path.of(args[0]), args[1], role.equals("idempotent") ? options.idempotent() : options);
        if (role.equals("caller")) {
            call(service);
        } else {
            Server server = service.serve(role.equals("echo") ? ServiceFixture.ECHO : Peer::answer);
            System.out.println("ready");
            for (String line = nextLine(); line != null; line = nextLine()) {
                GO.countDown();
                if (line.equals("close")) {
                    server.close();
                }
            }
        }
        Runtime.getRuntime().halt(0);
    }

    /** Deals itself with "read FILE", which costs the process its locks if that is the lock file. */
    private static String nextLine() throws IOException {
        String line = INPUT.readLine();
        for (; line != null && line.startsWith("read "); line = INPUT.readLine()) {
            System.out.println(Files.readAllBytes(Path.of(line.substring("read ".length()))).length + " bytes");
        }
        return line;
    }

    /** Prints each request at the point that it names, and for some waits there for a line. */
    private static void answer(Request request, Reply reply) throws InterruptedException {
        String text = new String(request.bytes(), UTF_8);
        if (text.equals("defer")) {
            reply.defer();
        } else if (text.equals("write")) {
            reply.claim(100_000).setMemory(0, 50_000, (byte) '?');
        }
        System.out.println(text);
        if (text.equals("hold") || text.equals("write")) {
            GO.await();
        }
        if (!text.equals("defer")) {
            reply.set(("answered " + text).getBytes(UTF_8));
        }
    }

    private static void callAndLeaveOneMore(Caller caller) throws IOException, InterruptedException {
        caller.call(0, new byte[0], ServiceFixture.LONG);
        nextLine();
        caller.trySend(0, 0, new UnsafeBuffer(), 0, 0, ServiceFixture.LONG);
        System.out.println("sent");
    }

    /** Obeys lines of the form "CALLERS CALLS LENGTH TIMEOUT_MILLIS", and prints "sent" once the calls are sent. */
    private static void call(Service service) throws IOException, InterruptedException {
        System.out.println("ready");
        for (String line = nextLine(); line != null; line = nextLine()) {
            if (line.equals("twice")) {
                callAndLeaveOneMore(service.caller());
                continue;
            }
            String[] words = line.split(" ", -1);
            UnsafeBuffer request = new UnsafeBuffer(new byte[Integer.parseInt(words[2])]);
            Duration timeout = Duration.ofMillis(Long.parseLong(words[3]));
            for (int callers = Integer.parseInt(words[0]); callers > 0; callers--) {
                Caller caller = service.caller();
                for (int calls = Integer.parseInt(words[1]); calls > 0; calls--) {
                    if (!caller.trySend(calls, 0, request, 0, request.capacity(), timeout)) {
                        throw new AssertionError("no slot is free");
                    }
                }
            }
            System.out.println("sent");
        }
    }
}
