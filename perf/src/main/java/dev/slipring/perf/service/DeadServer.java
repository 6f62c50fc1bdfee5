package dev.slipring.perf.service;

import dev.slipring.perf.compare.Crew;
import dev.slipring.perf.compare.Series;
import dev.slipring.perf.compare.node.Parent;
import dev.slipring.service.CallException;
import dev.slipring.service.Caller;
import dev.slipring.service.Outcome;
import dev.slipring.service.Service;
import dev.slipring.service.ServiceOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;

/**
 * Times how long after a server is sent SIGKILL its caller knows. The kernel's tearing down of the JVM is part of it.
 */
public final class DeadServer {
    private static final String NAME = "doomed";

    private DeadServer() {}

    /** Returns the time of each death in milliseconds. */
    static Series measure(Path directory, int deaths, List<String> jvmFlags) throws IOException, InterruptedException {
        double[] millis = new double[deaths];
        try (Service service = Service.open(directory, NAME, ServiceOptions.defaults())) {
            Caller caller = service.caller();
            for (int death = 0; death < deaths; death++) {
                try (Crew crew = new Crew(jvmFlags)) {
                    millis[death] = killInACall(crew, crew.start(DeadServer.class, directory), caller);
                }
            }
        }
        return new Series(millis);
    }

    private static double killInACall(Crew crew, Process server, Caller caller)
            throws IOException, InterruptedException {
        crew.ask("ready");
        CompletableFuture<Long> knownAt = caller.callAsync(0, new byte[0], Duration.ofMinutes(1))
                .handle((reply, failure) -> {
                    if (failure instanceof CallException e && e.outcome() == Outcome.SERVER_DIED) {
                        return System.nanoTime();
                    }
                    throw new IllegalStateException("the call did not end with its server's death", failure);
                });
        crew.ask("called");
        long killedAt = System.nanoTime();
        server.destroyForcibly();
        return (double) (knownAt.join() - killedAt) / 1e6;
    }

    /** The server: it takes a directory, and never answers. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        Parent parent = new Parent();
        Semaphore calls = new Semaphore(0);
        Service.open(Path.of(arguments[0]), NAME, ServiceOptions.defaults()).serve((request, reply) -> {
            reply.defer();
            calls.release();
        });
        while (true) {
            if (parent.next()[0].equals("called")) {
                calls.acquire();
            }
            parent.reply("");
        }
    }
}
