package dev.slipring.perf.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.perf.Perf;
import dev.slipring.testing.Child;
import org.junit.jupiter.api.Test;

class ServiceBenchmarkTest {
    /** The verdict depends on the machine, so only the row's shape is checked. */
    @Test
    void blockingCallsAreMeasuredBesideASocket() throws Exception {
        try (Child run = Child.java(Perf.class, "service", "blocking", "--rounds=1", "--warm-up=0")) {
            assertThat(run.readAll())
                    .as(run::errors)
                    .last()
                    .asString()
                    .matches("\\| blocking \\| [\\d.]+ [nu]s \\| socket: .* times as fast \\| >= 4.0 \\| (yes|no) \\|");
        }
    }
}
