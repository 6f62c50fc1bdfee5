package dev.slipring.cli.command.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.Run;
import dev.slipring.service.Caller;
import dev.slipring.service.Server;
import dev.slipring.service.Service;
import dev.slipring.service.ServiceOptions;
import dev.slipring.testing.Await;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A service in {@code stat}, {@code top} and the metrics. */
class ServiceReportsTest extends OperatorFixture {
    @Test
    void serviceIsOneThingWithItsServersCallersAndCalls() {
        create("plain");
        try (Service service = Service.open(directory, "risk", ServiceOptions.defaults());
                Server neverPolled = service.server((request, reply) -> {});
                Caller busy = service.caller();
                Caller idle = service.caller()) {
            for (int call = 0; call < 3; call++) {
                busy.callAsync(0, new byte[1], Await.PATIENCE);
            }
            String load = "1 server, 2 callers, 3 calls in flight";

            assertThat(run("stat", "risk").succeeds().out()).contains(load).doesNotContain("group");
            assertThat(run("stat", "risk", "--json").succeeds().out())
                    .contains("\"service\":{\"servers\":1,\"callers\":2,\"callsInFlight\":3,");
            assertThat(run("stat", "plain", "--json").succeeds().out()).doesNotContain("service");
            Run top = run("top", "risk", "--interval", "50ms").succeeds();
            assertThat(top.lines()).hasSize(4).last().asString().contains(load);

            Map<String, Double> samples = new HashMap<>();
            for (String name : List.of("plain", "risk")) {
                new ServiceMetrics(directory)
                        .measure(
                                slipring.attach(name),
                                (metric, help, value, labels) -> samples.put(metric + " " + labels[1], value));
            }
            assertThat(samples)
                    .isEqualTo(Map.of(
                            "service_servers risk",
                            1.0,
                            "service_callers risk",
                            2.0,
                            "service_calls_in_flight risk",
                            3.0));
        }
    }
}
