package dev.slipring.cli.compat;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.slipring.client.Slipring;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Finds out from the outside what a release's command line offers to scripts, as a line for each fact. */
public final class Surface {
    private static final Pattern OPTION = Pattern.compile("(?m)^ {2,6}(?:(-\\w), )?(--?\\w[\\w-]*)(=?)");
    private static final Pattern COMMAND = Pattern.compile("(?m)^ {2}([a-z][a-z-]*) {2,}\\S");
    private static final String INPUT = "one\ntwo\n";

    /** Run in this order. The output of those with a star is for programs, and is held to its every byte. */
    private static final String SCRIPT = """
            topic create t --cells 8 --arena 64k --max-publishers 4 --max-subscriptions 8 --max-retained 2
            topic create t --cells 8 --arena 64k --max-publishers 4 --max-subscriptions 8 --max-retained 2
            topic create t --cells 16
            topic create ../t
            topic create v --cells 1
            topic create v --cells 8 --arena 64k --last-values 4 --value-size 64
            topic list
            publish t --tag 7
            publish v --exclusive --rate 1000 --encoding UTF-8
            publish t no-such-file
            publish t --format hex
            publish t --wait-for 1 --timeout 10ms
            publish made-by-publish
            *tail t --no-follow
            *tail t --no-follow --format raw -n 1
            *tail t --no-follow --format nul --from earliest
            *tail t --no-follow --format len16 --from 1
            *tail t --no-follow --format len32 --tag 7
            *tail t --no-follow --format whole --lossy --resume-at newest
            *tail t --no-follow --format jsonl
            *tail t --no-follow --format hex
            *tail t --name durable --count 1
            *tail t --group group --count 1
            *tail v --snapshot --no-follow
            *tail v --conflate --no-follow
            *tail made-by-tail --no-follow
            tail t --from 99
            tail t --snapshot
            tail t --lossy --name durable
            tail
            drain t --timeout 10ms
            drain v
            drain missing
            subscription list t
            subscription delete t group
            subscription delete t group
            stat
            stat t
            stat missing
            check t
            check missing
            topic delete made-by-publish
            topic delete made-by-tail --force
            topic delete missing
            bridge send t
            broker --config no-such-file
            topic
            no-such-command
            stat --no-such-option
            help tail
            --version
            """;

    /** What a run of the command left. */
    record Result(int exitCode, byte[] out) {
        String text() {
            return new String(out, UTF_8);
        }
    }

    /** A release's command, run to its end. */
    interface Runner {
        Result run(String input, List<String> arguments) throws Exception;
    }

    private final Set<String> facts = new LinkedHashSet<>();
    private final Path directory;
    private final Runner runner;

    private Surface(Path directory, Runner runner) {
        this.directory = directory;
        this.runner = runner;
    }

    /** Prints the facts of the release on the class path. Takes an empty directory. */
    public static void main(String[] arguments) throws Exception {
        of(Path.of(arguments[0]), Surface::runProcess).forEach(System.out::println);
    }

    static Set<String> of(Path directory, Runner runner) throws Exception {
        Surface surface = new Surface(directory, runner);
        surface.readHelp("");
        surface.runScript();
        try (Slipring slipring = Slipring.connect(directory)) {
            Topic topic = slipring.attach("t");
            topic.publisher();
            topic.subscribe(SubscriptionOptions.group("held"));
            surface.note("topic delete t");
            surface.note("subscription delete t held");
            surface.readMetrics();
            Files.writeString(directory.resolve("damaged.topic"), "something else");
            for (String command : List.of("stat --json", "stat t --json", "check t --json", "check damaged --json")) {
                Json.fields(surface.note(command).text()).forEach(field -> surface.add("json", command, field));
            }
            surface.note("topic delete damaged");
            surface.note("topic delete damaged --force");
        }
        return surface.facts;
    }

    private void readHelp(String command) throws Exception {
        String help = run(command + " --help").text().replaceAll("(?s)\nExamples:.*", "");
        for (MatchResult option : OPTION.matcher(help).results().toList()) {
            add("option", command, option.group(2) + option.group(3));
            if (option.group(1) != null) {
                add("option", command, option.group(1) + option.group(3));
            }
        }
        for (MatchResult below : COMMAND.matcher(help).results().toList()) {
            readHelp((command + " " + below.group(1)).strip());
        }
    }

    private void runScript() throws Exception {
        for (String line : SCRIPT.lines().toList()) {
            String command = line.replace("*", "");
            Result result = note(command);
            if (line.startsWith("*")) {
                add("output", command, "0x" + HexFormat.of().formatHex(result.out()));
            }
        }
    }

    private void readMetrics() throws Exception {
        try (Child broker = Child.start(process(List.of("--dir", directory.toString(), "broker", "--metrics", "0")))) {
            Await.until(
                    "the broker",
                    () -> broker.errors().contains("ready") || !broker.process().isAlive());
            URI url = URI.create(broker.errors().replaceAll("(?s).*(http://127\\.0\\.0\\.1:\\d+/metrics).*", "$1"));
            try (InputStream page = url.toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
                for (String line :
                        new String(page.readAllBytes(), UTF_8).lines().toList()) {
                    if (line.startsWith("# TYPE ")) {
                        add("metric", "type", line.substring("# TYPE ".length()));
                    } else if (line.contains("topic=\"t\"")) {
                        add("metric", "series", line.substring(0, line.lastIndexOf(' ')));
                    }
                }
            }
            broker.signal("TERM");
            add("exit", "broker, on SIGTERM", broker.waitFor());
        }
    }

    private Result note(String command) throws Exception {
        Result result = run(command);
        // Numbered, since the same command can end otherwise the second time.
        long earlier = facts.stream()
                .filter(fact -> fact.matches(Pattern.quote("exit [" + command + "] ") + ".*"))
                .count();
        add("exit", command, result.exitCode() + (earlier == 0 ? "" : " (run " + (earlier + 1) + ")"));
        return result;
    }

    private Result run(String command) throws Exception {
        List<String> arguments = new ArrayList<>(List.of("--dir", directory.toString()));
        arguments.addAll(Arrays.asList(command.strip().split(" ")));
        return runner.run(command.startsWith("publish") ? INPUT : "", arguments);
    }

    private void add(String kind, String subject, Object fact) {
        facts.add(kind + " [" + subject + "] " + fact);
    }

    private static ProcessBuilder process(List<String> arguments) throws ClassNotFoundException {
        return new ProcessBuilder(Child.javaCommand(Class.forName("dev.slipring.cli.Main"), arguments.toArray()));
    }

    private static Result runProcess(String input, List<String> arguments) throws Exception {
        Process process = process(arguments)
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        try (OutputStream in = process.getOutputStream()) {
            in.write(input.getBytes(UTF_8));
        }
        byte[] out = process.getInputStream().readAllBytes();
        return new Result(process.waitFor(), out);
    }
}
