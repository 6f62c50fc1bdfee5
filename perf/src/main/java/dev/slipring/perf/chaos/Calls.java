package dev.slipring.perf.chaos;

import dev.slipring.service.Caller;
import dev.slipring.service.Reply;
import dev.slipring.service.Request;
import dev.slipring.service.Response;
import dev.slipring.service.Server;
import dev.slipring.service.Service;
import dev.slipring.service.ServiceOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;

/**
 * The run's callers and servers, on a service whose calls run at most once and on an idempotent one. A request is a
 * {@link Parcel} with the call's number, and its reply is the same bytes.
 */
final class Calls {
    static final List<String> SERVICES = List.of("once", "idempotent");

    /** A call that times out though it was given this long has been lost. */
    private static final Duration PATIENCE = Duration.ofSeconds(50);

    private static final int MEAN_CALLS_PER_CALLER = 2000;
    private static final int MAX_IN_FLIGHT = 16;
    private static final int MAX_CALLS = 1 << 30;

    /** The server answers each call whose number is a multiple of this with an error. */
    private static final int FAILING = 97;

    private final Ledger ledger;
    private final Role role;
    private final Parcel parcel = new Parcel();

    /** The calls that are under way, and whether each was given all the time that it could need. */
    private final Map<Integer, Boolean> open = new HashMap<>();

    Calls(Ledger ledger, Role role) {
        this.ledger = ledger;
        this.role = role;
    }

    static Service open(Path directory, int index) {
        ServiceOptions options = ServiceOptions.defaults().maxLength(Parcel.MAX_BYTES);
        return Service.open(directory, SERVICES.get(index), index == 1 ? options.idempotent() : options);
    }

    static void serve(Path directory, Ledger ledger, Role role) throws InterruptedException {
        for (int index = 0; index < SERVICES.size(); index++) {
            Calls calls = new Calls(ledger, role);
            boolean idempotent = index == 1;
            Server unused = open(directory, index).serve((request, reply) -> calls.answer(request, reply, idempotent));
        }
        Thread.sleep(Long.MAX_VALUE);
    }

    private void answer(Request request, Reply reply, boolean idempotent) {
        int length = request.payload().capacity();
        if (!parcel.read(request.tag(), request.payload())) {
            ledger.add(Ledger.Count.TORN, 1);
        } else if (!ledger.runCall(parcel.sequence()) && (!idempotent || ledger.wasRefused(parcel.sequence()))) {
            ledger.add(Ledger.Count.DUPLICATED, 1);
        } else if (parcel.sequence() % FAILING == 0) {
            reply.fail(Integer.toString(parcel.sequence()));
        } else {
            reply.claim(length).putBytes(0, request.payload(), 0, length);
        }
        ledger.advance(role);
    }

    /** Returns when the run is finishing, with every call ended. It closes and opens its caller now and then. */
    void call(Path directory, SplittableRandom random) throws InterruptedException {
        try (Service once = open(directory, 0);
                Service idempotent = open(directory, 1)) {
            while (!ledger.is(Ledger.Pace.FINISH)) {
                try (Caller caller = (random.nextBoolean() ? once : idempotent).caller()) {
                    for (int left = random.nextInt(2 * MEAN_CALLS_PER_CALLER);
                            left > 0 && !ledger.is(Ledger.Pace.FINISH);
                            left--) {
                        send(caller, random);
                        awaitAtMost(caller, random.nextInt(MAX_IN_FLIGHT));
                        ledger.keepPace();
                    }
                    awaitAtMost(caller, 0);
                }
            }
        }
    }

    private void send(Caller caller, SplittableRandom random) {
        long number = ledger.add(Ledger.Count.CALLS, 1);
        if (number >= MAX_CALLS) {
            throw new IllegalStateException("the ledger is full: use fewer --kills");
        }
        int length = random.nextInt(Parcel.MIN_BYTES, random.nextInt(20) == 0 ? Parcel.MAX_BYTES : 200);
        boolean patient = random.nextInt(20) != 0;
        Duration timeout = patient ? PATIENCE : Duration.ofNanos(random.nextInt(1_000_000));
        if (caller.trySend(number, 0, parcel.write(0, (int) number, 0, 0, 1, length), 0, length, timeout)) {
            open.put((int) number, patient);
        }
    }

    private void awaitAtMost(Caller caller, int calls) throws InterruptedException {
        while (open.size() > calls) {
            if (caller.poll(this::judge, MAX_IN_FLIGHT, PATIENCE.plusSeconds(5)) == 0) {
                throw new IllegalStateException("the calls " + open.keySet() + " never ended");
            }
        }
    }

    private void judge(Response response) {
        int number = (int) response.id();
        Boolean patient = open.remove(number);
        if (patient == null || (!response.mayHaveRun() && !ledger.refuseCall(number))) {
            ledger.add(Ledger.Count.DUPLICATED, 1);
            return;
        }
        switch (response.outcome()) {
            case REPLY -> answered(number, parcel.read(0, response.payload()) && parcel.sequence() == number);
            case ERROR -> answered(number, response.message().equals(Integer.toString(number)));
            case SERVER_DIED -> ledger.add(Ledger.Count.SERVER_DEATHS, 1);
            case TIMEOUT -> ledger.add(Ledger.Count.LOST, patient ? 1 : 0);
            // Both servers are starting, and need the processors.
            case NO_SERVER -> LockSupport.parkNanos(1_000_000);
        }
        ledger.advance(role);
    }

    private void answered(int number, boolean right) {
        ledger.add(right && ledger.hasRun(number) ? Ledger.Count.REPLIES : Ledger.Count.TORN, 1);
    }
}
