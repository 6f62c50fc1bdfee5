package dev.slipring.cli.command.daemon;

import dev.slipring.broker.internal.BrokerExtension;
import dev.slipring.client.Topic;
import dev.slipring.service.ServiceStats;
import java.nio.file.Path;

/** Adds the metrics of those topics that are services. */
record ServiceMetrics(Path directory) implements BrokerExtension {
    @Override
    public void measure(Topic topic, Gauges gauges) {
        ServiceStats.read(directory, topic.name()).ifPresent(service -> {
            String[] labels = {"service", service.name()};
            gauges.add("service_servers", "Servers that live processes have open.", service.servers(), labels);
            gauges.add("service_callers", "Callers that live processes have open.", service.callers(), labels);
            gauges.add("service_calls_in_flight", "Calls that have no outcome yet.", service.callsInFlight(), labels);
        });
    }
}
