package dev.slipring.cli;

import java.util.LinkedHashMap;
import java.util.Map;

/** The commands, in the order of the help. Classes are given by name, so that a run loads only the one it needs. */
final class Commands {
    private Commands() {}

    /** Returns each command's class below this package, by the name in its {@code @Command}. */
    static Map<String, String> classNames() {
        Map<String, String> commands = new LinkedHashMap<>();
        // Messages
        commands.put("publish", "command.pipe.PublishCommand");
        commands.put("tail", "command.pipe.TailCommand");

        // Request and reply
        commands.put("serve", "command.service.ServeCommand");
        commands.put("request", "command.service.RequestCommand");

        // Recording
        commands.put("record", "command.recording.RecordCommand");
        commands.put("replay", "command.recording.ReplayCommand");
        commands.put("recording", "command.recording.RecordingCommand");

        // Topics and operation
        commands.put("topic", "command.topic.TopicCommand");
        commands.put("subscription", "command.topic.SubscriptionCommand");
        commands.put("drain", "command.topic.DrainCommand");
        commands.put("stat", "command.monitor.StatCommand");
        commands.put("top", "command.monitor.TopCommand");
        commands.put("check", "command.topic.CheckCommand");
        commands.put("doctor", "command.monitor.DoctorCommand");
        commands.put("broker", "command.daemon.BrokerCommand");

        // Other hosts
        commands.put("bridge", "command.daemon.BridgeCommand");

        // Getting started
        commands.put("demo", "demo.DemoCommand");
        commands.put("completion", "CompletionCommand");

        commands.put("help", "HelpCommand");
        return commands;
    }
}
