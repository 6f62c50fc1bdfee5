package dev.slipring.examples.gateway;

import dev.slipring.broker.Broker;
import dev.slipring.service.CallException;
import dev.slipring.service.Caller;
import dev.slipring.service.Service;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * The gateway: it starts {@link Risk} in a second JVM, asks it about orders, and shows each way that a call can end.
 */
public final class Gateway {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    private final Caller risk;

    private Gateway(Caller risk) {
        this.risk = risk;
    }

    public static void main(String[] args) throws IOException, InterruptedException {
        try (Service service = Service.open(Risk.SERVICE)) {
            new Gateway(service.caller()).trade();
        }
        try (Broker broker = Broker.embedded()) {
            broker.deleteTopic(Risk.SERVICE, false);
        }
    }

    private void trade() throws IOException, InterruptedException {
        submit(new Order(1, 100, 25)); // before there is a server
        Process server = startRisk();
        try {
            submit(new Order(1, 100, 25));
            submit(new Order(1, 30_000, 25));
            submit(new Order(1, 30_000, 25));
            submit(new Order(1, 0, 25));
            submitBasket(1000);
            submit(new Order(Risk.FATAL_ACCOUNT, 100, 25));
        } finally {
            server.getOutputStream().close();
            server.waitFor();
        }
    }

    private void submit(Order order) throws InterruptedException {
        String result;
        try {
            byte[] verdict = risk.call(order.account(), order.encode(), TIMEOUT);
            result = verdict[0] == Risk.ACCEPTED ? "accepted" : "rejected, over the limit";
        } catch (CallException e) {
            result = switch (e.outcome()) {
                case ERROR -> "invalid: " + e.getMessage();
                case NO_SERVER -> "not checked, since risk is not running";
                // After a death, or a timeout once the call had started, the exposure may include the order.
                default -> e.mayHaveRun() ? "in doubt, " + e.outcome() : "not checked, " + e.outcome();
            };
        }
        System.out.println(order + ": " + result);
    }

    /** Has many calls in flight at once. */
    private void submitBasket(int size) {
        List<CompletableFuture<byte[]>> verdicts = IntStream.range(0, size)
                .mapToObj(index -> new Order(2, 50, 25))
                .map(order -> risk.callAsync(order.account(), order.encode(), TIMEOUT))
                .toList();
        long accepted = verdicts.stream()
                .filter(verdict -> verdict.join()[0] == Risk.ACCEPTED)
                .count();
        System.out.println("a basket of " + size + " orders: " + accepted + " accepted");
    }

    private static Process startRisk() throws IOException {
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Risk.class.getName())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        if (process.inputReader(StandardCharsets.UTF_8).readLine() == null) {
            throw new IOException("the risk service did not start");
        }
        return process;
    }
}
