package dev.slipring.broker.internal;

import java.nio.file.Path;

/** A standalone broker with no options, for tests that kill and pause one. */
public final class BrokerMain {
    private BrokerMain() {}

    /** Takes the directory, prints {@code ready} once it supervises it, and runs until it is killed. */
    public static void main(String[] arguments) throws InterruptedException {
        try (StandaloneBroker broker = StandaloneBroker.start(BrokerSettings.plain(Path.of(arguments[0])))) {
            System.out.println("ready");
            broker.run();
        }
    }
}
