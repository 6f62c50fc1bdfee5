package dev.slipring.examples.guide;

import static dev.slipring.examples.guide.Guide.TIMEOUT;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionLoop;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.recording.Recorder;
import dev.slipring.recording.Recording;
import dev.slipring.recording.Replay;
import dev.slipring.recording.ReplayOptions;
import dev.slipring.service.Caller;
import dev.slipring.service.Service;
import java.nio.file.Path;

/** A work queue, a service and a recording. */
final class Patterns {
    static final String SERVICE = "example-echo";

    private Patterns() {}

    static void shareJobs(Topic topic) throws InterruptedException {
        Subscription jobs = topic.subscribe(SubscriptionOptions.group("billing").deadLetter(3, Patterns::setAside));
        SubscriptionLoop worker = SubscriptionLoop.of(jobs, Patterns::charge, error -> System.out.println("failed"));
        worker.start();

        try (worker) {
            topic.publisher().publish(0, "twelve".getBytes(UTF_8), TIMEOUT);
            topic.drain(TIMEOUT);
        }
    }

    private static void charge(Message job) {
        System.out.println("charged " + Integer.parseInt(job.text()));
    }

    private static void setAside(Message job) {
        System.out.println("set aside " + job.text());
    }

    static void call() throws InterruptedException {
        try (Service service = Service.open(SERVICE)) {
            service.serve((request, reply) -> reply.set(request.bytes()));

            Caller caller = service.caller(); // here, or in any other process
            byte[] answer = caller.call(0, "ping".getBytes(UTF_8), TIMEOUT);
            System.out.println(new String(answer, UTF_8));
        }
    }

    static void recordAndReplay(Slipring slipring, Topic topic, Path directory) throws InterruptedException {
        Publisher publisher = topic.publisher();

        Recorder recorder = Recorder.start(slipring, topic.name(), directory);
        try (recorder) {
            long position = publisher.publish(0, "honey".getBytes(UTF_8), TIMEOUT);
            Recorder.awaitSynced(topic, position, TIMEOUT); // now it outlasts a power cut
        }
        try (Replay replay = Recording.open(directory).replay(ReplayOptions.defaults())) {
            while (!replay.isFinished()) {
                replay.poll(message -> System.out.println("replayed " + message.text()), 100);
            }
        }
    }
}
