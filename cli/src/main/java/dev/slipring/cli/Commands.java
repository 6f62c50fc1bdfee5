package dev.slipring.cli;

import java.util.LinkedHashMap;
import java.util.Map;

/** The commands, in the order of the help. Classes are given by name, so that a run loads only the one it needs. */
final class Commands {
    private Commands() {}

    /** Returns each command's class in this package, by the name in its {@code @Command}. */
    static Map<String, String> classNames() {
        Map<String, String> commands = new LinkedHashMap<>();
        // Messages
        commands.put("publish", "PublishCommand");
        commands.put("tail", "TailCommand");

        // Topics and operation
        commands.put("topic", "TopicCommand");
        commands.put("subscription", "SubscriptionCommand");
        commands.put("drain", "DrainCommand");
        commands.put("stat", "StatCommand");
        commands.put("top", "TopCommand");
        commands.put("check", "CheckCommand");
        commands.put("doctor", "DoctorCommand");
        commands.put("broker", "BrokerCommand");

        // Other hosts
        commands.put("bridge", "BridgeCommand");

        // Getting started
        commands.put("demo", "DemoCommand");
        commands.put("completion", "CompletionCommand");

        commands.put("help", "HelpCommand");
        return commands;
    }
}
