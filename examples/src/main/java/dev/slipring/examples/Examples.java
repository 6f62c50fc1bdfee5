package dev.slipring.examples;

import dev.slipring.client.SlipringException;
import dev.slipring.examples.gateway.Gateway;
import dev.slipring.examples.guide.Guide;
import dev.slipring.examples.marketdata.MarketData;
import java.util.Arrays;
import java.util.List;

/** Runs the example that the first argument names. */
public final class Examples {
    private static final List<Example> ALL = List.of(
            new Example("hello", "publish a message and read it, with an embedded broker", Hello::main),
            new Example("guide", "run each snippet of the guide", Guide::main),
            new Example("frames", "write large frames in place, and keep one without copying it", Frames::main),
            new Example("workers", "share jobs among a pool of workers, and wait until all are done", Workers::main),
            new Example("durable", "stop reading, and go on later from the same place", Durable::main),
            new Example("gateway", "ask a risk service in another process about each order", Gateway::main),
            new Example(
                    "market-data", "replay an ITCH 5.0 FILE into order books and a slow display", MarketData::main));

    private record Example(String name, String summary, Program program) {}

    private interface Program {
        void run(String[] args) throws Exception;
    }

    private Examples() {}

    public static void main(String[] args) throws Exception {
        String name = args.length == 0 ? "" : args[0];
        for (Example example : ALL) {
            if (example.name().equals(name)) {
                run(example, Arrays.copyOfRange(args, 1, args.length));
                return;
            }
        }
        if (name.equals("--help") || name.equals("-h")) {
            System.out.print(usage());
            return;
        }
        System.err.print((name.isEmpty() ? "" : "slipring-example: there is no example '" + name + "'.\n") + usage());
        System.exit(2);
    }

    private static void run(Example example, String[] args) throws Exception {
        try {
            example.program().run(args);
        } catch (SlipringException e) {
            System.err.println("slipring-example: " + e.getMessage());
            System.exit(1);
        }
    }

    private static String usage() {
        StringBuilder usage = new StringBuilder("Usage: slipring-example NAME [ARGUMENT...]\n");
        for (Example example : ALL) {
            usage.append(String.format("  %-12s %s\n", example.name(), example.summary()));
        }
        return usage.toString();
    }
}
